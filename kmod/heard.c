// SPDX-License-Identifier: GPL-2.0-only
/*
 * A UDP socket does not tell the daemon which link address a control packet
 * came from. It is noted here, and takes effect only if the daemon, having
 * read the packet, then names its sender as a neighbour.
 */

#include <linux/jhash.h>
#include <linux/random.h>
#include <linux/string.h>
#include <net/ipv6.h>

#include "heard.h"

void maras_heard_init(struct maras_heard *heard)
{
	spin_lock_init(&heard->lock);
	heard->seed = get_random_u32();
}

static struct maras_sender *maras_heard_slot(struct maras_heard *heard,
					     u32 ifindex,
					     const struct in6_addr *address)
{
	u32 hash = jhash(address, sizeof(*address), heard->seed + ifindex);

	return &heard->senders[hash % MARAS_HEARD_SLOTS];
}

void maras_heard_note(struct maras_heard *heard, u32 ifindex,
		      const struct in6_addr *address, const u8 *link_address)
{
	struct maras_sender *sender = maras_heard_slot(heard, ifindex, address);

	spin_lock_bh(&heard->lock);
	sender->ifindex = ifindex;
	sender->address = *address;
	memcpy(sender->link_address, link_address, ETH_ALEN);
	spin_unlock_bh(&heard->lock);
}

bool maras_heard_recall(struct maras_heard *heard, u32 ifindex,
			const struct in6_addr *address, u8 *link_address)
{
	struct maras_sender *sender = maras_heard_slot(heard, ifindex, address);
	bool found;

	spin_lock_bh(&heard->lock);
	found = sender->ifindex == ifindex &&
		ipv6_addr_equal(&sender->address, address);
	memcpy(link_address, sender->link_address, ETH_ALEN);
	spin_unlock_bh(&heard->lock);
	return found;
}
