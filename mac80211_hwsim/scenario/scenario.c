// SPDX-License-Identifier: GPL-2.0-only
/* Questions about one node or one pair of a loaded scenario. */
#include "scenario/scenario.h"

#include "scenario/quantity.h"
#include "scenario/world.h"

int scenario_check_runnable(const struct scenario *scenario,
			    struct error *error)
{
	if (scenario->node_count > SCENARIO_MAX_RUN_NODES)
		return error_set(error,
				 "%s has %u nodes, and a run takes at most %d",
				 scenario->name, scenario->node_count,
				 SCENARIO_MAX_RUN_NODES);
	if (scenario->node_count < 2)
		return error_set(
			error,
			"%s has fewer than the two nodes that a run needs",
			scenario->name);
	return 0;
}

const char *scenario_input_path(const struct scenario *scenario, size_t index)
{
	return json_string_value(
		json_array_get(scenario->world->inputs, index));
}

const char *scenario_node_name(const struct scenario *scenario,
			       unsigned int node)
{
	return scenario->world->nodes[node].name;
}

int scenario_node_find(const struct scenario *scenario, const char *name)
{
	struct error ignored;
	int node = world_find(scenario, name, &ignored);
	double number;

	if (node < 0 && quantity_scan(&name, UNIT_COUNT, &number) && !*name &&
	    number >= 0 && number < scenario->node_count)
		return (int)number;
	return node;
}

struct scenario_position scenario_position(const struct scenario *scenario,
					   unsigned int node, double time_s)
{
	const struct world *world = scenario->world;

	if (!scenario->has_positions)
		return (struct scenario_position){ 0 };
	return track_at(&world->nodes[node].track,
			time_s - world->tracks_start_s);
}

bool scenario_node_failed(const struct scenario *scenario, unsigned int node,
			  double time_s)
{
	return outages_of_node(&scenario->world->outages, node, time_s);
}

static struct scenario_reach reach_without_faults(
	const struct scenario *scenario, unsigned int sender,
	unsigned int receiver, double time_s)
{
	const struct world *world = scenario->world;
	const struct link_entry *link = link_table_find(&world->links, sender,
							receiver);
	double distance_m;

	if (link)
		return link->reach;
	if (world->propagation.model == PROPAGATION_LINKS)
		return world->unlisted;
	distance_m =
		track_distance_m(scenario_position(scenario, sender, time_s),
				 scenario_position(scenario, receiver, time_s));
	return propagation_over(&world->propagation, distance_m,
				world->nodes[sender].power_dbm);
}

struct scenario_reach scenario_reach(const struct scenario *scenario,
				     unsigned int sender, unsigned int receiver,
				     double time_s)
{
	struct scenario_reach reach;

	if (!scenario->has_radios || sender == receiver)
		return propagation_of_chance(0);
	reach = reach_without_faults(scenario, sender, receiver, time_s);
	if (reach.sensed && outages_between(&scenario->world->outages, sender,
					    receiver, time_s))
		return propagation_of_chance(0);
	return reach;
}

bool scenario_wire_up(const struct scenario *scenario, size_t wire,
		      double time_s)
{
	return !outages_between(&scenario->world->outages,
				scenario->wires[wire].a,
				scenario->wires[wire].b, time_s);
}

double scenario_next_fault_change(const struct scenario *scenario,
				  double time_s)
{
	return outages_next_change(&scenario->world->outages, time_s);
}
