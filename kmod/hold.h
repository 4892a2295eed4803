/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef _MARAS_HOLD_H
#define _MARAS_HOLD_H

#include <linux/skbuff.h>
#include <linux/timer.h>

#include "key.h"

struct maras_mesh;

/**
 * struct maras_hold - packets that wait for a route
 * @lock: protects the rest; a packet that has a route never takes it
 * @waits: a queue for each key
 * @wait_count: how many
 * @bytes: the memory that the packets take up
 * @timer: runs while any packet waits
 */
struct maras_hold {
	spinlock_t lock; /* see above */
	struct list_head waits;
	unsigned int wait_count;
	unsigned int bytes;
	struct timer_list timer;
};

void maras_hold_init(struct maras_hold *hold);
void maras_hold_destroy(struct maras_hold *hold);

/* @established: there is a route, but none of its hops is usable. */
void maras_hold_add(struct maras_mesh *mesh, const struct maras_key *key,
		    struct sk_buff *skb, unsigned int failures,
		    bool established);
/* Sends every packet that now has a usable route. */
void maras_hold_release(struct maras_mesh *mesh);
void maras_hold_reject(struct maras_mesh *mesh, const struct maras_key *key);

#endif /* _MARAS_HOLD_H */
