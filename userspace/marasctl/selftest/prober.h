/* SPDX-License-Identifier: GPL-2.0-only */
/* Sends echo requests straight to the driver, and records what becomes of each. */
#ifndef MARASCTL_SELFTEST_PROBER_H
#define MARASCTL_SELFTEST_PROBER_H

#include "marasctl/selftest/subject.h"

/* A round remembers this many of its latest probes. It must divide 2^16. */
#define PROBE_LIMIT 16384
/* Within the least MTU that an IPv6 interface may have. */
#define PROBE_MAX_BYTES 1280

enum probe_status {
	PROBE_NO_STATUS,
	PROBE_ACKNOWLEDGED,
	PROBE_FAILED,
};

/* Times count from the start of the round. */
struct probe {
	uint32_t sent_us;
	uint32_t status_us;
	enum probe_status status;
	bool is_answered;
};

struct round {
	size_t bytes;
	bool wants_status;
	/* The frames go to the broadcast address, and only the neighbour answers. */
	bool is_broadcast;
};

struct prober {
	const struct subject *subject;
	int fd;
	/* The errno of a send that failed, other than for a full queue. */
	int failure;
	uint16_t id;
	struct round round;
	int64_t started_us;
	uint32_t sent;
	uint32_t answered;
	/* The first probe after the newest that was answered. */
	uint32_t unanswered;
	struct probe *probes;
};

int prober_open(struct prober *prober, const struct subject *subject,
		struct error *error);
void prober_close(struct prober *prober);

/* Starts a round, and ignores whatever still comes of the last. */
void prober_start(struct prober *prober, struct round round);
uint32_t prober_now_us(const struct prober *prober);
void prober_send(struct prober *prober);
/* Takes answers and TX status. It returns at the first, or else at @until_us. */
void prober_receive(struct prober *prober, uint32_t until_us);
/* The same, but it returns only at @until_us. */
void prober_wait(struct prober *prober, uint32_t until_us);

static inline struct probe *prober_probe(const struct prober *prober,
					 uint32_t number)
{
	return &prober->probes[number % PROBE_LIMIT];
}

#endif
