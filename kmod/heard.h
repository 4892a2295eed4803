/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef _MARAS_HEARD_H
#define _MARAS_HEARD_H

#include <linux/if_ether.h>
#include <linux/in6.h>
#include <linux/spinlock.h>

#define MARAS_HEARD_SLOTS 512

struct maras_sender {
	u32 ifindex;
	struct in6_addr address;
	u8 link_address[ETH_ALEN];
};

struct maras_heard {
	spinlock_t lock; /* protects senders; only control packets take it */
	u32 seed;
	struct maras_sender senders[MARAS_HEARD_SLOTS];
};

void maras_heard_init(struct maras_heard *heard);
void maras_heard_note(struct maras_heard *heard, u32 ifindex,
		      const struct in6_addr *address, const u8 *link_address);
bool maras_heard_recall(struct maras_heard *heard, u32 ifindex,
			const struct in6_addr *address, u8 *link_address);

#endif /* _MARAS_HEARD_H */
