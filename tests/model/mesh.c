// SPDX-License-Identifier: GPL-2.0-only
/*
 * Plays a scenario's movement and UDP flows in the in-process network, where
 * the real protocols meet radios that have no airtime and no collisions.
 */
#include "model/model.h"
#include "scenario/packets.h"
#include "support/network.h"
#include "util/memory.h"

#define TICK_MS 10
#define LINK_INTERVAL_MS 200
/* As in the lab, packets may still arrive for this long. */
#define DRAIN_MS 2000
#define TTL 64

struct source {
	struct scenario_packets packets;
	bool has_packet;
};

struct mesh {
	const struct scenario *scenario;
	struct network *network;
	struct source *sources;
	double *deliveries; /* of each pair's link */
	int64_t now_ms;
};

/* Links are taken to be symmetric, which halves the model's largest cost. */
static void mesh_move(struct mesh *mesh, double now_s)
{
	int count = (int)mesh->scenario->node_count;
	double *known = mesh->deliveries;

	for (int a = 0; a < count; a++) {
		for (int b = 0; b < a; b++, known++) {
			double delivery = scenario_link(mesh->scenario, a, b,
							now_s)
						  .delivery;

			if (delivery != *known)
				network_link(mesh->network, a, b, delivery);
			*known = delivery;
		}
	}
}

static void mesh_send(struct mesh *mesh, double now_s)
{
	for (size_t i = 0; i < mesh->scenario->flow_count; i++) {
		const struct scenario_flow *flow = &mesh->scenario->flows[i];
		struct source *source = &mesh->sources[i];

		while (source->has_packet && source->packets.time_s <= now_s) {
			network_send(mesh->network, (int)flow->source,
				     (int)flow->destination, TTL);
			source->has_packet =
				scenario_packets_next(&source->packets);
		}
	}
}

static void mesh_run_until(struct mesh *mesh, double until_s)
{
	for (; (double)mesh->now_ms < 1000 * until_s; mesh->now_ms += TICK_MS) {
		if (mesh->now_ms % LINK_INTERVAL_MS == 0)
			mesh_move(mesh, (double)mesh->now_ms / 1000);
		mesh_send(mesh, (double)mesh->now_ms / 1000);
		network_run(mesh->network, TICK_MS);
	}
}

/* Adds every node's counters to @sums, or with a @sign of -1 takes them off. */
static void mesh_count(struct mesh *mesh, json_t *sums, int sign)
{
	for (int i = 0; i < (int)mesh->scenario->node_count; i++) {
		const struct node *node = network_node(mesh->network, i);
		const char *name;

		for (int c = 0;
		     (name = node_counter_name(node->setup.protocol, c)); c++)
			json_object_set_new(
				sums, name,
				json_integer(
					json_integer_value(
						json_object_get(sums, name)) +
					sign * (json_int_t)node->counters[c]));
	}
}

static json_t *mesh_measure(struct mesh *mesh)
{
	const struct network_totals *totals = network_totals(mesh->network);
	const struct scenario *scenario = mesh->scenario;
	struct network_totals before = *totals;
	json_t *counters = json_object();
	unsigned long frames;

	mesh_count(mesh, counters, -1);
	mesh_run_until(mesh, scenario->settle_s + scenario->duration_s);
	mesh_count(mesh, counters, 1);
	frames = totals->control_packets - before.control_packets;
	mesh_run_until(mesh, (double)(mesh->now_ms + DRAIN_MS) / 1000);
	return json_pack("{s{sIsI} s{sI} so}", "total", "sent",
			 (json_int_t)(totals->sent - before.sent), "delivered",
			 (json_int_t)(totals->delivered - before.delivered),
			 "control", "frames", (json_int_t)frames, "counters",
			 counters);
}

json_t *mesh_run(const struct scenario *scenario,
		 const struct model_routing *routing, struct error *error)
{
	struct mesh mesh = { .scenario = scenario };
	json_t *result;

	if (scenario_check_runnable(scenario, error))
		return NULL;
	if (scenario->wire_count) {
		error_set(error,
			  "a model has either radios or wires, not both");
		return NULL;
	}
	mesh.network = network_create(routing->protocol->name, routing->options,
				      (int)scenario->node_count,
				      scenario->seed);
	mesh.deliveries = xcalloc(scenario->node_count,
				  scenario->node_count * sizeof(double));
	mesh.sources = xcalloc(scenario->flow_count, sizeof(*mesh.sources));
	for (size_t i = 0; i < scenario->flow_count; i++) {
		struct source *source = &mesh.sources[i];

		if (scenario->flows[i].kind > SCENARIO_FLOW_POISSON)
			continue;
		scenario_packets_start(&source->packets, &scenario->flows[i]);
		source->has_packet = scenario_packets_next(&source->packets);
	}
	mesh_run_until(&mesh, scenario->measured_from_s);
	result = mesh_measure(&mesh);
	network_destroy(mesh.network);
	free(mesh.deliveries);
	free(mesh.sources);
	return result;
}
