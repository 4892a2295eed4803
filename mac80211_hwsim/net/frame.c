// SPDX-License-Identifier: GPL-2.0-only
/* Parses 802.11, Ethernet, batman-adv and IP headers. */
#include "net/frame.h"

#include <linux/batadv_packet.h>
#include <netinet/in.h>

/* The two bytes of an 802.11 frame's control field. */
#define WIFI_BLOCK_ACK_REQUEST 0x84
#define WIFI_QOS_DATA 0x88
#define WIFI_FOUR_ADDRESSES 0x03

#define WIFI_HEADER_BYTES 24
#define WIFI_SEQUENCE_OFFSET 22
#define WIFI_QOS_BYTES 2
#define WIFI_QOS_TID 0x0f
#define WIFI_QOS_MESH_CONTROL 0x01
#define SNAP_BYTES 8

#define MESH_CONTROL_BYTES 6
#define MESH_EXTRA_ADDRESSES 0x03
/* The kernel's defaults, which the lab leaves alone. */
#define MESH_INITIAL_TTL 31
#define BATMAN_INITIAL_TTL 50

#define IPV4_HEADER_BYTES 20
#define IPV4_OFFSET_MASK 0x1fff
#define IPV6_HEADER_BYTES 40
#define IPV6_FRAGMENT_BYTES 8
#define IPV6_OFFSET_MASK 0xfff8
#define UDP_HEADER_BYTES 8

static uint16_t read_16(const uint8_t *field)
{
	return field[0] << 8 | field[1];
}

static unsigned int relays_passed(unsigned int initial_ttl, unsigned int ttl)
{
	return ttl < initial_ttl ? initial_ttl - ttl : 0;
}

static void summarise_ports(struct frame_summary *summary,
			    const uint8_t *packet, size_t bytes, size_t at)
{
	if (summary->later_fragment || bytes < at + UDP_HEADER_BYTES ||
	    (summary->protocol != IPPROTO_UDP &&
	     summary->protocol != IPPROTO_TCP))
		return;
	summary->source_port = read_16(packet + at);
	summary->destination_port = read_16(packet + at + 2);
	if (summary->protocol == IPPROTO_UDP) {
		summary->payload = packet + at + UDP_HEADER_BYTES;
		summary->payload_bytes = bytes - at - UDP_HEADER_BYTES;
	}
}

static void summarise_ipv4(struct frame_summary *summary, const uint8_t *packet,
			   size_t bytes)
{
	summary->kind = FRAME_IP;
	summary->later_fragment = read_16(packet + 6) & IPV4_OFFSET_MASK;
	summary->hop_limit = packet[8];
	summary->protocol = packet[9];
	summary->source = address_from_bytes(packet + 12, 4);
	summary->destination = address_from_bytes(packet + 16, 4);
	summarise_ports(summary, packet, bytes, (size_t)(packet[0] & 0x0f) * 4);
}

static void summarise_ipv6(struct frame_summary *summary, const uint8_t *packet,
			   size_t bytes)
{
	size_t at = IPV6_HEADER_BYTES;

	summary->kind = FRAME_IP;
	summary->protocol = packet[6];
	summary->hop_limit = packet[7];
	summary->source = address_from_bytes(packet + 8, 16);
	summary->destination = address_from_bytes(packet + 24, 16);
	if (summary->protocol == IPPROTO_FRAGMENT &&
	    bytes >= at + IPV6_FRAGMENT_BYTES) {
		summary->protocol = packet[at];
		summary->later_fragment = read_16(packet + at + 2) &
					  IPV6_OFFSET_MASK;
		at += IPV6_FRAGMENT_BYTES;
	}
	summarise_ports(summary, packet, bytes, at);
}

static void summarise_network(struct frame_summary *summary, uint16_t type,
			      const uint8_t *packet, size_t bytes)
{
	if (type == ETH_P_ARP)
		summary->kind = FRAME_ARP;
	else if (type == ETH_P_IP && bytes >= IPV4_HEADER_BYTES)
		summarise_ipv4(summary, packet, bytes);
	else if (type == ETH_P_IPV6 && bytes >= IPV6_HEADER_BYTES)
		summarise_ipv6(summary, packet, bytes);
}

static void summarise_batman(struct frame_summary *summary,
			     const uint8_t *packet, size_t bytes)
{
	size_t at = ETH_HLEN;

	if (!bytes)
		return;
	if (packet[0] == BATADV_UNICAST)
		at += sizeof(struct batadv_unicast_packet);
	else if (packet[0] == BATADV_UNICAST_4ADDR)
		at += sizeof(struct batadv_unicast_4addr_packet);
	else if (packet[0] == BATADV_BCAST)
		at += sizeof(struct batadv_bcast_packet);
	else
		return;
	if (bytes < at)
		return;
	summary->hidden_relays = relays_passed(BATMAN_INITIAL_TTL, packet[2]);
	summarise_network(summary, read_16(packet + at - 2), packet + at,
			  bytes - at);
}

/* In 802.11 and in Ethernet, the type is the last field of the link header. */
static void summarise_body(struct frame_summary *summary, const uint8_t *frame,
			   size_t bytes, size_t header_bytes)
{
	const uint8_t *body;
	uint16_t type;

	if (bytes < header_bytes)
		return;
	body = frame + header_bytes;
	type = read_16(body - 2);
	/* It is the TTL of 802.11s or of batman-adv, or else IP's version. */
	if (!summary->vital_offset)
		summary->vital_offset = header_bytes +
					(type == ETH_P_BATMAN ? 2 : 0);
	if (type == ETH_P_BATMAN)
		summarise_batman(summary, body, bytes - header_bytes);
	else
		summarise_network(summary, type, body, bytes - header_bytes);
}

void frame_summarise_wifi(struct frame_summary *summary, const uint8_t *frame,
			  size_t bytes)
{
	size_t at = WIFI_HEADER_BYTES;

	*summary = (struct frame_summary){ .kind = FRAME_OTHER };
	if (bytes && frame[0] == WIFI_BLOCK_ACK_REQUEST)
		summary->kind = FRAME_BLOCK_ACK;
	if (bytes <= WIFI_HEADER_BYTES)
		return;
	if (frame[0] == WIFI_ACTION && frame[at] == WIFI_CATEGORY_BLOCK_ACK)
		summary->kind = FRAME_BLOCK_ACK;
	if (frame[0] == WIFI_BEACON)
		summary->kind = FRAME_BEACON;
	if (frame[0] != WIFI_DATA && frame[0] != WIFI_QOS_DATA)
		return;
	summary->is_data = true;
	summary->sequence = (frame[WIFI_SEQUENCE_OFFSET] |
			     frame[WIFI_SEQUENCE_OFFSET + 1] << 8) >>
			    4;
	if ((frame[1] & WIFI_FOUR_ADDRESSES) == WIFI_FOUR_ADDRESSES)
		at += ETH_ALEN;
	if (frame[0] == WIFI_QOS_DATA) {
		at += WIFI_QOS_BYTES;
		if (bytes < at + MESH_CONTROL_BYTES)
			return;
		summary->tid = frame[at - WIFI_QOS_BYTES] & WIFI_QOS_TID;
		if (frame[at - 1] & WIFI_QOS_MESH_CONTROL) {
			size_t addresses = frame[at] & MESH_EXTRA_ADDRESSES;

			summary->hidden_relays = relays_passed(MESH_INITIAL_TTL,
							       frame[at + 1]);
			summary->vital_offset = at + 1;
			at += MESH_CONTROL_BYTES + addresses * ETH_ALEN;
		}
	}
	summarise_body(summary, frame, bytes, at + SNAP_BYTES);
}

void frame_summarise_ethernet(struct frame_summary *summary,
			      const uint8_t *frame, size_t bytes)
{
	*summary = (struct frame_summary){ .kind = FRAME_OTHER };
	summarise_body(summary, frame, bytes, ETH_HLEN);
}
