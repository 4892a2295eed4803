/* SPDX-License-Identifier: GPL-2.0-only */
/* TX status: whether the frames sent to a neighbour were acknowledged. */
#ifndef _MARAS_TXSTATUS_H
#define _MARAS_TXSTATUS_H

#include <linux/atomic.h>
#include <linux/skbuff.h>

#include "key.h"
#include "mesh.h"

/*
 * A frame carries a tag in place of a timestamp key. The tag holds the frame's
 * sequence number among its neighbour's requests. It holds how many tries the
 * packet has left, so that a tag wiped on the way ends the salvage. It also
 * names the packet's gateway, if any: the FIB lookup cannot be repeated, since
 * a rule may have matched the interface that the packet came in on.
 */
#define MARAS_TAG_TRIES GENMASK(3, 0)
#define MARAS_TAG_GATEWAY GENMASK(15, 4)
#define MARAS_TAG_SEQNO GENMASK(31, 16)
static_assert(MARAS_MAX_FAILURES <= MARAS_TAG_TRIES);

/* The limits that these serve are rough, so CPUs may race on them. */
struct maras_tx_status {
	atomic_t requested; /* is also the latest request's seqno */
	u32 acked;
	u32 failed;
	u16 completed; /* the latest seqno that is no longer pending */
	bool backlogged; /* the last status was a success, before a long queue */
	unsigned long progress; /* when completed moved or none was pending */
	atomic_t burst; /* requests since burst_start */
	unsigned long burst_start;
	unsigned long notified; /* when the daemon was last told of a failure */
	u16 sent; /* frames, with a request or without */
	u16 sent_before[MARAS_PENDING_MAX]; /* by seqno, what sent was then */
};

void maras_tx_status_reset(struct maras_tx_status *tx);
/* Counts a frame as sent, and requests its status if the limits allow. */
void maras_tx_status_request(struct maras_mesh *mesh,
			     struct maras_tx_status *tx,
			     const struct maras_key *key, struct sk_buff *skb,
			     unsigned int failures);
void maras_tx_status_complete(struct maras_tx_status *tx, u16 seqno);
u16 maras_tx_status_pending(const struct maras_tx_status *tx);
/* Counts the oldest frame whose status is pending, and all sent after it. */
u16 maras_tx_status_queued(const struct maras_tx_status *tx);
/* Puts the gateway that @tag names, if any, in @key. Fails if it is lost. */
bool maras_gateway_lookup(struct maras_mesh *mesh, u32 tag,
			  struct maras_key *key);

/* @reader is queued when there are returned frames to dequeue. */
int maras_tx_status_init(work_func_t reader);
void maras_tx_status_exit(void);
struct sk_buff *maras_tx_status_dequeue(void);

#endif /* _MARAS_TXSTATUS_H */
