/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef _MARAS_REPORT_H
#define _MARAS_REPORT_H

#include <linux/atomic.h>
#include <linux/skbuff.h>

#include "key.h"

/* A packet that has failed this often at one node is not salvaged again. */
#define MARAS_NO_SALVAGE 12
#define MARAS_GATEWAY_SLOTS 256
#define MARAS_PENDING_MAX 64

struct maras_neighbour;

/**
 * struct maras_frames - the reports on one neighbour's frames
 * @asked: how many were asked for
 * @acked: how many said "acknowledged"
 * @failed: how many said "not acknowledged"
 * @settled: what @asked was at the latest frame that is no longer awaited
 * @backlogged: the last report was a success, with a long queue behind it
 * @progress: when @settled last moved, or nothing was awaited, in jiffies
 * @burst: how many were asked for since @burst_start
 * @burst_start: in jiffies
 * @told: when the daemon last heard of a failure, in jiffies
 * @sent: how many frames left for it, asked about or not
 * @sent_before: by an awaited frame's number, what @sent was when it left
 *
 * The limits that these serve are rough, so CPUs may race on them.
 */
struct maras_frames {
	atomic_t asked;
	u32 acked;
	u32 failed;
	u16 settled;
	bool backlogged;
	unsigned long progress;
	atomic_t burst;
	unsigned long burst_start;
	unsigned long told;
	u16 sent;
	u16 sent_before[MARAS_PENDING_MAX];
};

/* No lock: a slot that has been overwritten, or torn, fails a check. */
struct maras_gateways {
	struct in6_addr slots[MARAS_GATEWAY_SLOTS];
};

void maras_frames_init(struct maras_frames *frames);
/* The oldest frame that awaits a report, and all that left after it. */
u16 maras_frames_queued(const struct maras_frames *frames);
void maras_report_ask(struct maras_neighbour *neighbour,
		      const struct maras_key *key, struct sk_buff *skb,
		      unsigned int failures);

int maras_report_init(void);
void maras_report_exit(void);

#endif /* _MARAS_REPORT_H */
