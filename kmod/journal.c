// SPDX-License-Identifier: GPL-2.0-only
/*
 * Tells the daemon which flows pass, in batches, so that its work follows
 * flows and time instead of packets. Each CPU has a journal and a timer pinned
 * to it, and touches them only with bottom halves off.
 */

#include <linux/hash.h>

#include "compat.h"
#include "journal.h"
#include "message.h"
#include "neighbour.h"
#include "packet.h"

static void maras_journal_send(struct maras_journal *journal)
{
	maras_tell_flows(journal->mesh, journal->flows, journal->length);
	journal->length = 0;
}

static void maras_journal_expire(struct timer_list *timer)
{
	struct maras_journal *journal =
		container_of(timer, struct maras_journal, timer);

	journal->early_sends = 0;
	if (journal->length)
		maras_journal_send(journal);
}

static bool maras_flow_continues(const struct maras_flow *a,
				 const struct maras_flow *b)
{
	return maras_key_equal(&a->key, &b->key) && a->ttl == b->ttl &&
	       ipv6_addr_equal(&a->previous_hop, &b->previous_hop) &&
	       a->ifindex == b->ifindex;
}

static void maras_journal_add(struct maras_journal *journal,
			      const struct maras_flow *flow)
{
	u32 mix = hash_32(ipv6_addr_hash(&flow->key.source), 32) ^
		  ipv6_addr_hash(&flow->key.destination);
	u8 *latest = &journal->index[hash_32(mix, JOURNAL_INDEX_BITS)];
	struct maras_mesh *mesh = journal->mesh;

	if (*latest < journal->length &&
	    maras_flow_continues(&journal->flows[*latest], flow)) {
		struct maras_flow *known = &journal->flows[*latest];

		known->packets++;
		known->class = max(known->class, flow->class);
		return;
	}
	if (journal->length == JOURNAL_LENGTH) {
		if (journal->early_sends == JOURNAL_EARLY_SENDS) {
			maras_count(mesh, MARAS_C_EVENTS_LOST);
			return;
		}
		journal->early_sends++;
		maras_journal_send(journal);
	}
	*latest = journal->length;
	journal->flows[journal->length++] = *flow;
	if (!timer_pending(&journal->timer))
		mod_timer(&journal->timer, jiffies + mesh->settings.flow_delay);
}

void maras_journal_note(struct maras_mesh *mesh, const struct maras_key *key,
			const struct net_device *in, const struct sk_buff *skb)
{
	const u8 *sender = maras_link_source(in, skb);
	struct maras_neighbour *previous;
	struct maras_flow flow = {
		.key = *key,
		.packets = 1,
		.ttl = maras_ttl(skb),
		.class = maras_class(skb),
	};

	previous = sender ? maras_neighbour_by_link(in, sender,
						    maras_is_ipv6(skb)) :
			    NULL;
	if (previous) {
		flow.previous_hop = previous->address;
		flow.ifindex = previous->ifindex;
	}
	local_bh_disable();
	maras_journal_add(this_cpu_ptr(mesh->journals), &flow);
	local_bh_enable();
}

int maras_journals_create(struct maras_mesh *mesh)
{
	int cpu;

	mesh->journals = alloc_percpu(struct maras_journal);
	if (!mesh->journals)
		return -ENOMEM;
	for_each_possible_cpu(cpu) {
		struct maras_journal *journal = per_cpu_ptr(mesh->journals,
							    cpu);

		journal->mesh = mesh;
		timer_setup(&journal->timer, maras_journal_expire,
			    TIMER_PINNED);
	}
	return 0;
}

void maras_journals_destroy(struct maras_mesh *mesh)
{
	int cpu;

	for_each_possible_cpu(cpu)
		timer_delete_sync(&per_cpu_ptr(mesh->journals, cpu)->timer);
	free_percpu(mesh->journals);
}
