// SPDX-License-Identifier: GPL-2.0-only
/*
 * Measures the transmit queues. A wire's packets wait in its queueing
 * discipline. A radio's wait in mac80211, the driver and the firmware, and only
 * the module's count of frames that await TX status can see them.
 */
#include "marasd/linux/queue.h"

#include <linux/pkt_sched.h>

#include "lib/os/rtnetlink.h"

struct reading {
	const struct interface_set *interfaces;
	struct queue queues[MARAS_MAX_INTERFACES];
};

static struct queue *queue_of(struct reading *reading, uint32_t ifindex)
{
	const struct interface *interface =
		interfaces_by_index(reading->interfaces, ifindex);

	if (!interface)
		return NULL;
	return &reading->queues[interface - reading->interfaces->members];
}

static void frames_read(void *reading, const struct module_neighbour *neighbour)
{
	struct queue *queue = queue_of(reading, neighbour->key.ifindex);

	if (queue)
		queue->length += neighbour->frames_queued;
}

/* Other disciplines count bytes, or drop long before they are full. */
static unsigned int qdisc_capacity(struct nlattr *kind, struct nlattr *options)
{
	struct tc_netem_qopt netem = { 0 };
	struct tc_fifo_qopt fifo = { 0 };

	if (kind && nla_strcmp(kind, "netem") == 0)
		nla_memcpy(&netem, options, sizeof(netem));
	if (kind && nla_strcmp(kind, "pfifo") == 0)
		nla_memcpy(&fifo, options, sizeof(fifo));
	return netem.limit ?: fifo.limit;
}

static void qdisc_read(void *reading, struct nlmsghdr *message)
{
	const struct tcmsg *header = nlmsg_data(message);
	struct nlattr *attributes[TCA_MAX + 1];
	struct tc_stats stats = { 0 };
	struct queue *queue;

	if (nlmsg_parse(message, sizeof(*header), attributes, TCA_MAX, NULL) ||
	    header->tcm_parent != TC_H_ROOT)
		return;
	queue = queue_of(reading, header->tcm_ifindex);
	if (!queue)
		return;
	nla_memcpy(&stats, attributes[TCA_STATS], sizeof(stats));
	/* The module's count includes these, where it has one. */
	if (stats.qlen > queue->length)
		queue->length = stats.qlen;
	queue->capacity = qdisc_capacity(attributes[TCA_KIND],
					 attributes[TCA_OPTIONS]);
}

struct queue queue_longest(struct module *module,
			   const struct interface_set *interfaces)
{
	struct reading reading = { .interfaces = interfaces };
	struct tcmsg all = { 0 };
	struct queue longest;

	module_get_neighbours(module, frames_read, &reading);
	rtnetlink_dump(RTM_GETQDISC, &all, sizeof(all), qdisc_read, &reading);
	longest = reading.queues[0];
	for (size_t i = 1; i < interfaces->count; i++)
		if (reading.queues[i].length > longest.length)
			longest = reading.queues[i];
	return longest;
}
