// SPDX-License-Identifier: GPL-2.0-only
/* Tests which frames the meter counts as control traffic. */
#include <stdlib.h>
#include <string.h>

#include "net/meter.h"
#include "net/node.h"
#include "support/unit.h"

#define MAC 2, 0, 0, 0, 0, 1
#define WIFI(type, flags) type, flags, 0, 0, MAC, MAC, MAC, 0, 0
#define SNAP(high, low) 0xaa, 0xaa, 3, 0, 0, 0, high, low
/* From 198.18.0.1 to 198.18.0.25, with four bytes of payload. */
#define UDP(port)                                                             \
	0x45, 0, 0, 32, 0, 0, 0x40, 0, 64, 17, 0, 0, 198, 18, 0, 1, 198, 18,  \
		0, 25, 0x80, 0, (port) >> 8, (port) % 256, 0, 12, 0, 0, 1, 2, \
		3, 4
#define FLOW_PORT 20000

static const uint8_t ibss[] = { WIFI(0x08, 0), SNAP(8, 0), UDP(FLOW_PORT) };
static const uint8_t ibss_qos[] = { WIFI(0x88, 0), 0, 0, SNAP(8, 0),
				    UDP(FLOW_PORT) };
static const uint8_t mesh[] = {
	WIFI(0x88, 3), MAC, 0, 1, 0, 29, 0, 0, 0, 0, SNAP(8, 0), UDP(FLOW_PORT),
};
static const uint8_t batman[] = {
	WIFI(0x08, 0), SNAP(0x43, 5), 0x40, 15, 47, 0,
	MAC,	       MAC,	      MAC,  8,	0,  UDP(FLOW_PORT),
};
#define IPV6(host) 0x20, 1, 0, 2, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, host
static const uint8_t ipv6[] = {
	WIFI(0x08, 0),
	SNAP(0x86, 0xdd),
	0x60,
	0,
	0,
	0,
	0,
	12,
	17,
	64,
	IPV6(1),
	IPV6(25),
	0x80,
	0,
	FLOW_PORT >> 8,
	FLOW_PORT % 256,
	0,
	12,
	0,
	0,
	1,
	2,
	3,
	4,
};
static const uint8_t hello[] = { WIFI(0x08, 0), SNAP(8, 0), UDP(269) };
static const uint8_t arp[] = { WIFI(0x08, 0), SNAP(8, 6), 0, 1 };
static const uint8_t beacon[] = { WIFI(0x80, 0), 0, 0 };
static const uint8_t action[] = { WIFI(0xd0, 0), 13, 1 };
static const uint8_t addba[] = { WIFI(0xd0, 0), 3, 0 };

static const struct {
	const uint8_t *frame;
	size_t bytes;
	unsigned int hidden_relays;
	uint8_t vital;
} flow_frames[] = {
	{ ibss, sizeof(ibss), 0, 0x45 },
	{ ibss_qos, sizeof(ibss_qos), 0, 0x45 },
	{ ipv6, sizeof(ipv6), 0, 0x60 },
	{ mesh, sizeof(mesh), 2, 29 },
	{ batman, sizeof(batman), 3, 47 },
};
#define FLOW_FRAME_COUNT (sizeof(flow_frames) / sizeof(flow_frames[0]))

TEST(a_flow_is_found_under_every_rival)
{
	for (size_t i = 0; i < FLOW_FRAME_COUNT; i++) {
		struct frame_summary summary;

		frame_summarise_wifi(&summary, flow_frames[i].frame,
				     flow_frames[i].bytes);
		assert_int_equal(summary.kind, FRAME_IP);
		assert_int_equal(lab_node_of_address(&summary.destination), 24);
		assert_int_equal(summary.destination_port, FLOW_PORT);
		assert_int_equal(summary.hidden_relays,
				 flow_frames[i].hidden_relays);
		assert_int_equal(flow_frames[i].frame[summary.vital_offset],
				 flow_frames[i].vital);
		assert_int_equal(summary.payload_bytes, 4);
		assert_memory_equal(summary.payload, "\1\2\3\4", 4);
	}
}

/* Each copy has its exact size, so that ASan sees a read past the end. */
TEST(a_short_frame_is_not_read_past_its_end)
{
	for (size_t i = 0; i < FLOW_FRAME_COUNT; i++) {
		for (size_t bytes = 1; bytes < flow_frames[i].bytes; bytes++) {
			uint8_t *copy = malloc(bytes);
			struct frame_summary summary;

			assert_non_null(copy);
			memcpy(copy, flow_frames[i].frame, bytes);
			frame_summarise_wifi(&summary, copy, bytes);
			assert_in_range(summary.payload_bytes, 0, 3);
			free(copy);
		}
	}
}

static bool is_flow_port(void *context, unsigned int sender,
			 const struct frame_summary *summary)
{
	return summary->destination_port == FLOW_PORT;
}

static void observe(struct meter *meter, const uint8_t *frame, size_t bytes,
		    bool is_retry)
{
	struct frame_summary summary;

	frame_summarise_wifi(&summary, frame, bytes);
	if (meter_is_control(meter, 0, &summary))
		meter_count_control(meter, &summary, bytes, is_retry);
}

TEST(control_is_all_but_flows_and_beacons)
{
	const size_t bytes = sizeof(hello) + sizeof(arp) + sizeof(action);
	struct meter meter = { .matches = is_flow_port };

	observe(&meter, ibss, sizeof(ibss), false);
	observe(&meter, beacon, sizeof(beacon), false);
	observe(&meter, addba, sizeof(addba), false);
	observe(&meter, hello, sizeof(hello), false);
	observe(&meter, action, sizeof(action), false);
	observe(&meter, arp, sizeof(arp), false);
	observe(&meter, arp, sizeof(arp), true);
	assert_int_equal(meter.control.frames, 3);
	assert_int_equal(meter.control.bytes, bytes);
	assert_int_equal(meter.control.bytes_with_retries, bytes + sizeof(arp));
	assert_int_equal(meter.control.arp_frames, 1);
	assert_int_equal(meter.control.arp_bytes, sizeof(arp));
}
