// SPDX-License-Identifier: GPL-2.0-only
/* Opens a scenario's flows, and adds up their measures. */
#include "traffic/traffic.h"

#include <stdlib.h>
#include <unistd.h>

#include "scenario/load/keys.h"
#include "util/json.h"
#include "util/memory.h"

static const struct flow_ops *const ops_of_kind[] = {
	[SCENARIO_FLOW_CONSTANT] = &flow_udp_ops,
	[SCENARIO_FLOW_POISSON] = &flow_udp_ops,
	[SCENARIO_FLOW_TCP] = &flow_tcp_ops,
	[SCENARIO_FLOW_COMMAND] = &flow_command_ops,
};

int traffic_check(const struct scenario *scenario, struct error *error)
{
	double packets = 0;

	if (scenario->flow_count > FLOW_MAX_COUNT)
		return error_set(error,
				 "%s has %zu flows; a run takes at most %d",
				 scenario->name, scenario->flow_count,
				 FLOW_MAX_COUNT);
	for (size_t i = 0; i < scenario->flow_count; i++) {
		const struct scenario_flow *flow = &scenario->flows[i];

		if (ops_of_kind[flow->kind] == &flow_udp_ops)
			packets += flow->packets_per_s *
				   (flow->stop_s - flow->start_s);
	}
	if (packets > PACKET_LOG_MAX_PACKETS)
		return error_set(
			error,
			"%s sends %.0f packets and a run takes at most %d; shorten it or lower the rates",
			scenario->name, packets, PACKET_LOG_MAX_PACKETS);
	return 0;
}

static bool is_between_ends(const struct scenario_flow *plan,
			    const struct frame_summary *packet)
{
	uint32_t a = lab_node_address(plan->source);
	uint32_t b = lab_node_address(plan->destination);

	return (packet->source == a && packet->destination == b) ||
	       (packet->source == b && packet->destination == a);
}

static bool matches(void *context, unsigned int sender,
		    const struct frame_summary *packet)
{
	struct traffic *traffic = context;
	bool matched = false;

	/* All are asked: a command matches its neighbours' packets as well. */
	for (size_t i = 0; i < traffic->count; i++) {
		struct flow *flow = &traffic->flows[i];

		if (is_between_ends(flow->plan, packet))
			matched |= flow->ops->matches(flow, packet);
	}
	traffic->frames_sent[sender] += matched;
	return matched;
}

int traffic_open(struct traffic *traffic, struct lab_network *network,
		 struct meter *meter, struct error *error)
{
	const struct scenario *scenario = network->scenario;

	*traffic = (struct traffic){
		.flows = xcalloc(scenario->flow_count, sizeof(struct flow)),
		.logs = xcalloc(scenario->flow_count,
				sizeof(struct packet_log)),
		.frames_sent = xcalloc(network->node_count, sizeof(uint64_t)),
	};
	meter->matches = matches;
	meter->context = traffic;
	for (size_t i = 0; i < scenario->flow_count; i++) {
		struct flow *flow = &traffic->flows[traffic->count++];

		*flow = (struct flow){
			.ops = ops_of_kind[scenario->flows[i].kind],
			.plan = &scenario->flows[i],
			.network = network,
			.number = i,
			.log = &traffic->logs[i],
			.sender.fd = -1,
			.receiver.fd = -1,
			.listener.fd = -1,
		};
		if (flow->ops->open(flow, error))
			return error_prefix(error, "flow %zu: ", i);
	}
	return 0;
}

static void close_watch(const struct loop_watch *watch)
{
	if (watch->fd >= 0)
		close(watch->fd);
}

void traffic_close(struct traffic *traffic)
{
	for (size_t i = 0; i < traffic->count; i++) {
		struct flow *flow = &traffic->flows[i];

		close_watch(&flow->sender);
		close_watch(&flow->receiver);
		close_watch(&flow->listener);
		packet_log_free(flow->log);
	}
	free(traffic->flows);
	free(traffic->logs);
	free(traffic->frames_sent);
}

static json_t *measure_flow(struct flow *flow)
{
	json_t *entry = json_pack("{ss? ss si si}", "name", flow->plan->name,
				  "kind",
				  keys_choice(KEY_FLOW_TYPE, flow->plan->kind),
				  "source", flow->plan->source, "destination",
				  flow->plan->destination);

	json_object_update_new(entry, flow->ops->measure(flow));
	return entry;
}

void traffic_measure(struct traffic *traffic, json_t *result)
{
	const struct packet_log *logs = traffic->logs;
	json_t *flows = json_array(), *total;
	double goodput_bps = 0;

	for (size_t i = 0; i < traffic->count; i++) {
		json_t *entry = measure_flow(&traffic->flows[i]);

		goodput_bps += member_number(entry, "goodput_bps");
		json_array_append_new(flows, entry);
	}
	total = packet_log_measure(logs, traffic->count);
	json_object_set_new(total, "goodput_bps", json_real(goodput_bps));
	json_object_set_new(total, "by_dscp",
			    packet_log_measure_dscps(logs, traffic->count));
	json_object_set_new(result, "total", total);
	json_object_set_new(result, "flows", flows);
}

void traffic_write_csv(const struct traffic *traffic, FILE *file)
{
	fputs(PACKET_LOG_CSV_HEADER, file);
	for (size_t i = 0; i < traffic->count; i++)
		packet_log_write_csv(&traffic->logs[i], i, file);
}
