/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef _MARAS_JOURNAL_H
#define _MARAS_JOURNAL_H

#include <linux/netdevice.h>

#include "mesh.h"
#include "route.h"

/**
 * struct maras_flow - packets that came in a row from one hop with one TTL
 * @key: their two ends
 * @previous_hop: the neighbour's address, or :: if there is none
 * @ifindex: where they came in
 * @packets: how many
 * @ttl: as the hook saw it
 * @class: the highest among them
 */
struct maras_flow {
	struct maras_key key;
	struct in6_addr previous_hop;
	u32 ifindex;
	u32 packets;
	u8 ttl;
	u8 class;
};

#define JOURNAL_LENGTH 64
#define JOURNAL_INDEX_BITS 8
/* How often a full journal may be sent ahead of its timer, between expiries. */
#define JOURNAL_EARLY_SENDS 8
/* The same for samples, which can wait: enough for 1,000 routes a second. */
#define JOURNAL_SAMPLE_SENDS 1

struct maras_journal {
	struct maras_mesh *mesh;
	struct timer_list timer;
	unsigned int length;
	unsigned int early_sends;
	/* Where each key's latest record is; a guess that has to be checked. */
	u8 index[1 << JOURNAL_INDEX_BITS];
	struct maras_flow flows[JOURNAL_LENGTH];
};

/* @in is NULL for this host's own packets. */
void maras_journal_note(struct maras_mesh *mesh, const struct maras_key *key,
			const struct net_device *in, const struct sk_buff *skb);

int maras_journals_create(struct maras_mesh *mesh);
void maras_journals_destroy(struct maras_mesh *mesh);

/* Only a hint, unless bottom halves are off. */
static inline bool maras_journal_has_room(struct maras_mesh *mesh)
{
	return this_cpu_read(mesh->journals->early_sends) <
		       JOURNAL_SAMPLE_SENDS ||
	       this_cpu_read(mesh->journals->length) < JOURNAL_LENGTH;
}

static inline void maras_journal_sample(struct maras_mesh *mesh,
					struct maras_route *route,
					const struct maras_key *key,
					const struct net_device *in,
					const struct sk_buff *skb)
{
	unsigned long interval = mesh->settings.flow_sample, now = jiffies;

	if (!interval) {
		maras_journal_note(mesh, key, in, skb);
		return;
	}
	/* A route that finds no room stays due, or it might never find any. */
	if (route && now - READ_ONCE(route->sampled) >= interval &&
	    maras_journal_has_room(mesh)) {
		WRITE_ONCE(route->sampled, now);
		maras_journal_note(mesh, key, in, skb);
	}
}

#endif /* _MARAS_JOURNAL_H */
