// SPDX-License-Identifier: GPL-2.0-only
/*
 * Measures a transmit queue. Packets wait in the queueing discipline, then in
 * mac80211's fair queues, and then in the driver, which tells nobody how many.
 * So it also counts what was sent and is not done with: the module's frames
 * that await TX status, and the control packets that their socket still pays
 * for. The three views overlap and each can miss some, so the largest counts.
 */
#include "marasd/linux/queue.h"

#include <linux/pkt_sched.h>
#include <sys/param.h>

#include "lib/os/rtnetlink.h"

struct reading {
	uint32_t ifindex;
	bool gives_status;
	unsigned int awaiting_status;
	struct queue qdisc;
};

static void frames_read(void *context, const struct module_neighbour *neighbour)
{
	struct reading *reading = context;

	if (neighbour->key.ifindex != reading->ifindex)
		return;
	reading->awaiting_status += neighbour->frames_queued;
	reading->gives_status |= neighbour->frames.acknowledged ||
				 neighbour->frames.failed;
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

static void qdisc_read(void *context, struct nlmsghdr *message)
{
	const struct tcmsg *header = nlmsg_data(message);
	struct nlattr *attributes[TCA_MAX + 1];
	struct reading *reading = context;
	struct tc_stats stats = { 0 };

	if (nlmsg_parse(message, sizeof(*header), attributes, TCA_MAX, NULL) ||
	    header->tcm_parent != TC_H_ROOT ||
	    (uint32_t)header->tcm_ifindex != reading->ifindex)
		return;
	nla_memcpy(&stats, attributes[TCA_STATS], sizeof(stats));
	reading->qdisc.length = stats.qlen;
	reading->qdisc.capacity = qdisc_capacity(attributes[TCA_KIND],
						 attributes[TCA_OPTIONS]);
}

struct queue queue_read(struct module *module, struct radios *radios,
			struct udp *udp)
{
	struct reading reading = { .ifindex = udp->ifindex };
	unsigned int unfinished = udp_count_unsent(udp), backlog;
	struct tcmsg all = { 0 };

	module_get_neighbours(module, frames_read, &reading);
	/* Under a driver that gives no status, every frame seems to await one. */
	if (reading.gives_status)
		unfinished += reading.awaiting_status;
	rtnetlink_dump(RTM_GETQDISC, &all, sizeof(all), qdisc_read, &reading);
	backlog = reading.qdisc.length;
	/* The station dump is long, and needless if all is known to have left. */
	if (radios && (unfinished || !reading.gives_status))
		backlog += radio_read_backlog(radios, udp->ifindex);
	return (struct queue){ MAX(unfinished, backlog),
			       reading.qdisc.capacity };
}
