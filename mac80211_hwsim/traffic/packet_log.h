/* SPDX-License-Identifier: GPL-2.0-only */
/* Records what became of each packet of a flow, and derives its measures. */
#ifndef TRAFFIC_PACKET_LOG_H
#define TRAFFIC_PACKET_LOG_H

#include <jansson.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

#include "net/fate.h"

/* For all the flows of a run: 32 bytes each. */
#define PACKET_LOG_MAX_PACKETS 10000000

struct packet_record {
	int64_t sent_ns;
	int64_t arrived_ns;
	/* A bit for each node that has sent it, by the node's number modulo 64. */
	uint64_t senders;
	uint16_t bytes;
	uint16_t arrivals;
	uint8_t hops;
	uint8_t hidden_relays;
	uint8_t dscp;
	uint8_t fate : 4;
	bool possible : 1;
	bool reordered : 1;
};

struct packet_log {
	/* The owner sets these three; the rest starts as zero. */
	int64_t start_ns, end_ns, deadline_ns;

	struct packet_record *packets;
	uint32_t count;
	uint32_t highest_arrived;
};

/* Returns the packet's sequence number. */
uint32_t packet_log_send(struct packet_log *log, int64_t now_ns,
			 unsigned int bytes, uint8_t dscp, bool possible);
/* A node has handed the packet to a link. */
void packet_record_send(struct packet_record *packet, unsigned int node,
			unsigned int hidden_relays);
/* This ignores a number that was never sent. */
void packet_log_arrive(struct packet_log *log, uint32_t sequence,
		       int64_t now_ns, unsigned int ip_hops);
/* Forgets the packets that were sent earlier, once no more can arrive. */
void packet_log_start_at(struct packet_log *log, int64_t start_ns);
void packet_log_free(struct packet_log *log);

/*
 * Steps through the runs of lost packets, from a @next of 0. Returns the length of
 * one, or -1 after the last. If @with_path, a packet with no path also ends a run.
 */
int64_t packet_log_next_outage_ns(const struct packet_log *log, bool with_path,
				  uint32_t *next);

static inline bool packet_is_on_time(const struct packet_log *log,
				     const struct packet_record *packet)
{
	return packet->arrivals &&
	       packet->arrived_ns - packet->sent_ns <= log->deadline_ns;
}

/* The measures of Documentation/lab/results.md, over the packets of all of these. */
json_t *packet_log_measure(const struct packet_log *logs, size_t count);

/* A list of the same, but for outages, for each DSCP that was sent. */
json_t *packet_log_measure_dscps(const struct packet_log *logs, size_t count);

#define PACKET_LOG_CSV_HEADER \
	"flow,sequence,sent_s,arrived_s,hops,copies,possible\n"
void packet_log_write_csv(const struct packet_log *log, unsigned int flow,
			  FILE *file);

#endif
