// SPDX-License-Identifier: GPL-2.0-only
/* Lays veth pairs, delayed by netem and limited by tbf. */
#include "net/wires.h"

#include <linux/pkt_sched.h>
#include <linux/rtnetlink.h>
#include <math.h>
#include <net/if.h>
#include <stdlib.h>
#include <sys/param.h>

#include "lib/os/netlink.h"
#include "net/interface.h"
#include "util/memory.h"

#define DELAY_HANDLE TC_H_MAKE(1U << 16, 0)
#define RATE_HANDLE TC_H_MAKE(2U << 16, 0)
/* Packets in flight are not the queue, so netem must not bound them. */
#define DELAY_LIMIT_PACKETS 1000000
/* The bucket must hold the largest frame, which is batman-adv's. */
#define MIN_BURST_BYTES 1600
/* A fast wire needs more, to keep its rate when timers fire late. */
#define BURST_S 100e-6

struct wire {
	int indexes[2];
	bool up;
};

struct wires {
	struct lab_network *network;
	struct loop_timer timer;
	struct wire each[];
};

static struct nl_msg *qdisc_request(int index, uint32_t parent, uint32_t handle,
				    const char *kind)
{
	struct tcmsg qdisc = {
		.tcm_ifindex = index,
		.tcm_parent = parent,
		.tcm_handle = handle,
	};
	struct nl_msg *request = netlink_require(netlink_request(
		RTM_NEWQDISC, NLM_F_CREATE, &qdisc, sizeof(qdisc)));

	nla_put_string(request, TCA_KIND, kind);
	return request;
}

/* A failed wire loses everything and keeps its carrier, as a radio would. */
static int set_delay(const struct lab_node *node, int index, double delay_s,
		     bool up, struct error *error)
{
	struct nl_msg *request = qdisc_request(index, TC_H_ROOT, DELAY_HANDLE,
					       "netem");
	struct nlattr *options = nla_nest_start(request, TCA_OPTIONS);
	struct tc_netem_qopt netem = {
		.limit = DELAY_LIMIT_PACKETS,
		.loss = up ? 0 : UINT32_MAX,
	};

	nlmsg_append(request, &netem, sizeof(netem), NLMSG_ALIGNTO);
	nla_put_s64(request, TCA_NETEM_LATENCY64, loop_ns(delay_s));
	nla_nest_end(request, options);
	return netlink_call(node->route_socket, request,
			    "delay a wire with netem", error);
}

static int set_rate(const struct lab_node *node, int index,
		    const struct scenario_wire *wire, struct error *error)
{
	struct nl_msg *request = qdisc_request(
		index, TC_H_MAKE(DELAY_HANDLE, 1), RATE_HANDLE, "tbf");
	struct nlattr *options = nla_nest_start(request, TCA_OPTIONS);
	uint64_t bytes_per_s = llround(wire->rate_bps / 8);
	struct tc_tbf_qopt bucket = {
		.rate.rate = MIN(bytes_per_s, UINT32_MAX),
		.rate.linklayer = TC_LINKLAYER_ETHERNET,
		.limit = wire->queue_bytes,
	};

	nla_put(request, TCA_TBF_PARMS, sizeof(bucket), &bucket);
	nla_put_u64(request, TCA_TBF_RATE64, bytes_per_s);
	nla_put_u32(request, TCA_TBF_BURST,
		    MAX(MIN_BURST_BYTES, lround(wire->rate_bps / 8 * BURST_S)));
	nla_nest_end(request, options);
	return netlink_call(node->route_socket, request,
			    "limit a wire's rate with tbf", error);
}

static int lay_wire(struct wires *wires, size_t number, struct error *error)
{
	const struct scenario_wire *plan =
		&wires->network->scenario->wires[number];
	struct lab_node *ends[2] = { &wires->network->nodes[plan->a],
				     &wires->network->nodes[plan->b] };
	struct wire *wire = &wires->each[number];
	char names[2][IFNAMSIZ];

	for (int i = 0; i < 2; i++)
		snprintf(names[i], IFNAMSIZ, "eth%u", ends[!i]->number);
	if (interface_create_veth(ends[0], names[0], ends[1], names[1], error))
		return -1;
	wire->up = true;
	for (int i = 0; i < 2; i++) {
		int index = lab_node_add_interface(ends[i], names[i], error);

		wire->indexes[i] = index;
		if (index < 0 ||
		    interface_set_mac(ends[i], index, ends[!i]->number + 1,
				      error) ||
		    set_delay(ends[i], index, plan->delay_s, true, error) ||
		    set_rate(ends[i], index, plan, error) ||
		    interface_set_up(ends[i], index, error))
			return -1;
	}
	return 0;
}

static void apply_faults(void *context)
{
	struct wires *wires = context;
	struct lab_network *network = wires->network;
	const struct scenario *scenario = network->scenario;
	struct loop *loop = &network->loop;

	for (size_t i = 0; i < scenario->wire_count; i++) {
		const struct scenario_wire *plan = &scenario->wires[i];
		struct wire *wire = &wires->each[i];
		bool up = scenario_wire_up(scenario, i, loop_now_s(loop)) &&
			  !lab_network_separates(network, plan->a, plan->b);

		if (up == wire->up)
			continue;
		wire->up = up;
		if (set_delay(&network->nodes[plan->a], wire->indexes[0],
			      plan->delay_s, up, loop->error) ||
		    set_delay(&network->nodes[plan->b], wire->indexes[1],
			      plan->delay_s, up, loop->error))
			loop_fail(loop);
	}
	wires->timer.due_ns =
		loop_ns(scenario_next_fault_change(scenario, loop_now_s(loop)));
}

struct wires *wires_open(struct lab_network *network, struct error *error)
{
	size_t count = network->scenario->wire_count;
	struct wires *wires =
		xcalloc(1, sizeof(*wires) + count * sizeof(*wires->each));

	wires->network = network;
	for (size_t i = 0; i < count; i++) {
		if (lay_wire(wires, i, error)) {
			free(wires);
			return NULL;
		}
	}
	loop_add_timer(&network->loop, &wires->timer, 0, apply_faults, wires);
	return wires;
}

void wires_close(struct wires *wires)
{
	free(wires);
}

void wires_refresh(struct wires *wires)
{
	if (wires)
		apply_faults(wires);
}
