// SPDX-License-Identifier: GPL-2.0-only
/* Writes the blocks of a pcapng file, and the radiotap headers in them. */
#include "net/capture.h"

#include <linux/if_ether.h>
#include <string.h>
#include <sys/param.h>

#include "net/frame.h"

#define BLOCK_SECTION 0x0a0d0d0a
#define BLOCK_INTERFACE 1
#define BLOCK_PACKET 6
#define BYTE_ORDER_MAGIC 0x1a2b3c4d
#define LINKTYPE_ETHERNET 1
#define LINKTYPE_RADIOTAP 127
#define BUFFER_BYTES 65536

enum radiotap_field {
	RADIOTAP_RATE = 2,
	RADIOTAP_CHANNEL = 3,
	RADIOTAP_SIGNAL = 5,
	RADIOTAP_NOISE = 6,
	RADIOTAP_MCS = 19,
	RADIOTAP_AMPDU = 20,
};

#define RADIOTAP_HEADER_BYTES 8
#define CHANNEL_CCK 0x20
#define CHANNEL_OFDM 0x40
#define CHANNEL_2_GHZ 0x80
#define CHANNEL_5_GHZ 0x100
#define MCS_KNOWN_WIDTH_INDEX_AND_GI 0x07
#define MCS_40_MHZ 0x01
#define MCS_SHORT_GI 0x04

#define WIFI_RETRY 0x08
#define WIFI_CONTROL_BYTES 2

/* What goes in front of a frame. */
struct prefix_bytes {
	uint8_t bytes[64];
	uint32_t length;
};

static void prefix_append(struct prefix_bytes *prefix, const void *bytes,
			  size_t length)
{
	memcpy(prefix->bytes + prefix->length, bytes, length);
	prefix->length += length;
}

static void write_block(FILE *file, uint32_t type, const void *fields,
			size_t field_bytes, const void *data, size_t data_bytes)
{
	static const uint8_t padding[3];
	size_t bytes = field_bytes + data_bytes;
	uint32_t length = 3 * sizeof(uint32_t) + roundup(bytes, 4);

	fwrite(&type, sizeof(type), 1, file);
	fwrite(&length, sizeof(length), 1, file);
	fwrite(fields, 1, field_bytes, file);
	fwrite(data, 1, data_bytes, file);
	fwrite(padding, 1, roundup(bytes, 4) - bytes, file);
	fwrite(&length, sizeof(length), 1, file);
}

static void write_packet(FILE *file, uint64_t time_us,
			 const struct prefix_bytes *prefix, const uint8_t *rest,
			 uint32_t bytes)
{
	const struct {
		uint32_t fields[5];
		struct prefix_bytes prefix;
	} head = { { 0, time_us >> 32, time_us, prefix->length + bytes,
		     prefix->length + bytes },
		   *prefix };

	write_block(file, BLOCK_PACKET, &head,
		    sizeof(head.fields) + prefix->length, rest, bytes);
}

void capture_begin(const struct capture *capture)
{
	static char buffer[BUFFER_BYTES];
	const struct {
		uint32_t magic;
		uint16_t major, minor;
		int64_t section_length;
	} section = { BYTE_ORDER_MAGIC, 1, 0, -1 };
	const struct {
		uint16_t link_type, reserved;
		uint32_t snap_length;
	} interface = { .link_type = capture->has_radios ? LINKTYPE_RADIOTAP :
							   LINKTYPE_ETHERNET };

	if (!capture->file)
		return;
	setvbuf(capture->file, buffer, _IOFBF, sizeof(buffer));
	write_block(capture->file, BLOCK_SECTION, &section, sizeof(section), "",
		    0);
	write_block(capture->file, BLOCK_INTERFACE, &interface,
		    sizeof(interface), "", 0);
}

/* Fields come in the order of their numbers. The value is little-endian. */
static void radiotap_add(struct prefix_bytes *header, enum radiotap_field field,
			 size_t alignment, size_t bytes, uint64_t value)
{
	header->bytes[4 + field / 8] |= 1 << field % 8;
	header->length = roundup(header->length, alignment);
	for (size_t i = 0; i < bytes; i++)
		header->bytes[header->length++] = value >> 8 * i;
	header->bytes[2] = header->length;
}

static void radiotap_describe(struct prefix_bytes *header,
			      const struct capture_try *try)
{
	struct phy_rate rate = try->rate;
	uint32_t channel = (rate.format == PHY_DSSS ? CHANNEL_CCK :
						      CHANNEL_OFDM) |
			   (try->mhz < 5000 ? CHANNEL_2_GHZ : CHANNEL_5_GHZ);
	uint32_t mcs_flags = rate.is_40_mhz * MCS_40_MHZ |
			     rate.has_short_gi * MCS_SHORT_GI;

	if (rate.format != PHY_HT)
		radiotap_add(header, RADIOTAP_RATE, 1, 1,
			     MIN(rate.kbps / 500, UINT8_MAX));
	radiotap_add(header, RADIOTAP_CHANNEL, 2, 4, try->mhz | channel << 16);
	if (try->has_signal) {
		radiotap_add(header, RADIOTAP_SIGNAL, 1, 1, try->signal_dbm);
		radiotap_add(header, RADIOTAP_NOISE, 1, 1, try->noise_dbm);
	}
	if (rate.format == PHY_HT)
		radiotap_add(header, RADIOTAP_MCS, 1, 3,
			     MCS_KNOWN_WIDTH_INDEX_AND_GI | mcs_flags << 8 |
				     rate.mcs << 16);
	if (try->aggregate)
		radiotap_add(header, RADIOTAP_AMPDU, 4, 8, try->aggregate);
}

void capture_radio(const struct capture *capture, const struct capture_try *try,
		   const uint8_t *frame, uint32_t bytes)
{
	struct prefix_bytes prefix = { .length = RADIOTAP_HEADER_BYTES };

	if (!capture->file || bytes < WIFI_CONTROL_BYTES)
		return;
	radiotap_describe(&prefix, try);
	prefix_append(&prefix, frame, WIFI_CONTROL_BYTES);
	if (try->is_retry)
		prefix.bytes[prefix.length - 1] |= WIFI_RETRY;
	write_packet(capture->file, try->time_us, &prefix,
		     frame + WIFI_CONTROL_BYTES, bytes - WIFI_CONTROL_BYTES);
}

void capture_wire(const struct capture *capture, uint64_t time_us,
		  const uint8_t *frame, uint32_t bytes)
{
	static const uint8_t start[] = { [2] = RADIOTAP_HEADER_BYTES,
					 [RADIOTAP_HEADER_BYTES] = WIFI_DATA,
					 [RADIOTAP_HEADER_BYTES + 3] = 0 };
	static const uint8_t bssid_sequence_and_snap[] = {
		[ETH_ALEN + 2] = 0xaa, 0xaa, 3, 0, 0, 0
	};
	struct prefix_bytes prefix = { 0 };
	uint32_t addresses = capture->has_radios ? 2 * ETH_ALEN : 0;

	if (!capture->file || bytes < ETH_HLEN)
		return;
	if (capture->has_radios) {
		prefix_append(&prefix, start, sizeof(start));
		prefix_append(&prefix, frame, addresses);
		prefix_append(&prefix, bssid_sequence_and_snap,
			      sizeof(bssid_sequence_and_snap));
	}
	write_packet(capture->file, time_us, &prefix, frame + addresses,
		     bytes - addresses);
}
