/* SPDX-License-Identifier: GPL-2.0-only */
/* The fate of each packet of a flow, and the measures that follow from it. */
#ifndef TESTBED_LEDGER_H
#define TESTBED_LEDGER_H

#include <jansson.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

/* For all the flows of a run: 24 bytes each. */
#define LEDGER_MAX_PACKETS 10000000

struct ledger_packet {
	int64_t sent_ns;
	int64_t arrived_ns;
	uint16_t bytes;
	uint16_t copies;
	uint8_t hops;
	uint8_t hidden_relays;
	uint8_t dscp;
	bool possible : 1;
	bool reordered : 1;
};

struct ledger {
	/* The owner sets these two; the rest starts as zero. */
	int64_t start_ns, end_ns;

	struct ledger_packet *packets;
	uint32_t count, capacity;
	uint32_t highest_arrived;
};

/* Returns the packet's sequence number, or -1 if memory has run out. */
int ledger_send(struct ledger *ledger, int64_t now_ns, unsigned int bytes,
		uint8_t dscp, bool possible);
/* These two ignore a number that was never sent. */
void ledger_relay(struct ledger *ledger, uint32_t sequence,
		  unsigned int hidden_relays);
void ledger_arrive(struct ledger *ledger, uint32_t sequence, int64_t now_ns,
		   unsigned int ip_hops);
void ledger_free(struct ledger *ledger);

/* The measures of Documentation/lab/results.md, over the packets of all of these. */
json_t *ledger_measure(const struct ledger *const *ledgers, size_t count);

/* A list of the same, but for outages, for each DSCP that was sent. */
json_t *ledger_measure_dscps(const struct ledger *const *ledgers, size_t count);

#define LEDGER_CSV_HEADER \
	"flow,sequence,sent_s,arrived_s,hops,copies,possible\n"
void ledger_write_csv(const struct ledger *ledger, unsigned int flow,
		      FILE *file);

#endif
