/* SPDX-License-Identifier: GPL-2.0-only */
/* Records what became of each packet of a flow, and derives its measures. */
#ifndef TRAFFIC_PACKET_LOG_H
#define TRAFFIC_PACKET_LOG_H

#include <jansson.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

/* For all the flows of a run: 24 bytes each. */
#define PACKET_LOG_MAX_PACKETS 10000000

struct packet_record {
	int64_t sent_ns;
	int64_t arrived_ns;
	uint16_t bytes;
	uint16_t arrivals;
	uint8_t hops;
	uint8_t hidden_relays;
	uint8_t dscp;
	bool possible : 1;
	bool reordered : 1;
};

struct packet_log {
	/* The owner sets these two; the rest starts as zero. */
	int64_t start_ns, end_ns;

	struct packet_record *packets;
	uint32_t count;
	uint32_t highest_arrived;
};

/* Returns the packet's sequence number. */
uint32_t packet_log_send(struct packet_log *log, int64_t now_ns,
			 unsigned int bytes, uint8_t dscp, bool possible);
/* These two ignore a number that was never sent. */
void packet_log_relay(struct packet_log *log, uint32_t sequence,
		      unsigned int hidden_relays);
void packet_log_arrive(struct packet_log *log, uint32_t sequence,
		       int64_t now_ns, unsigned int ip_hops);
void packet_log_free(struct packet_log *log);

/* The measures of Documentation/lab/results.md, over the packets of all of these. */
json_t *packet_log_measure(const struct packet_log *logs, size_t count);

/* A list of the same, but for outages, for each DSCP that was sent. */
json_t *packet_log_measure_dscps(const struct packet_log *logs, size_t count);

#define PACKET_LOG_CSV_HEADER \
	"flow,sequence,sent_s,arrived_s,hops,copies,possible\n"
void packet_log_write_csv(const struct packet_log *log, unsigned int flow,
			  FILE *file);

#endif
