// SPDX-License-Identifier: GPL-2.0-only
/* Makes the wires of [wires], and those that stand for links where there are no radios. */
#include "scenario/load/sections.h"

/* How many pairs of nodes are tried for each random wire. */
#define WIRE_DRAWS 1000

static int read_wire(struct loader *loader, const struct row *row,
		     const unsigned int ends[2])
{
	struct scenario_wire wire = loader->scenario->default_wire;
	double values[] = { wire.rate_bps, wire.delay_s, wire.queue_bytes };
	const char *at = row->value;

	for (int i = 0; quantity_more(&at); i++) {
		if (i == 3)
			return error_set(
				loader->error,
				"a wire takes a rate, a delay and a queue, as in \"a b = 10M 5ms 64kB\"");
		if (keys_scan(KEY_WIRES_RATE + i, &at, &values[i],
			      loader->error))
			return -1;
	}
	wire = (struct scenario_wire){ ends[0], ends[1], values[0], values[1],
				       (unsigned int)values[2] };
	return scenario_add_wire(loader->scenario, wire, loader->error);
}

static bool has_wire(const struct scenario *scenario, struct scenario_wire wire)
{
	for (size_t i = 0; i < scenario->wire_count; i++)
		if (scenario->wires[i].a == wire.a &&
		    scenario->wires[i].b == wire.b)
			return true;
	return false;
}

static int draw_wires(struct loader *loader)
{
	const struct setting *count = settings_get(loader->settings,
						   KEY_WIRES_COUNT);
	struct scenario *scenario = loader->scenario;
	struct scenario_wire wire = scenario->default_wire;
	unsigned int left = (unsigned int)count->low;
	struct prng prng;
	double length_m;

	if (!count->given)
		return 0;
	length_m = settings_number(loader->settings, KEY_WIRES_LENGTH);
	scenario_prng(scenario, &prng, SCENARIO_STREAM_WIRES, 0);
	for (unsigned int draws = left * WIRE_DRAWS; left && draws; draws--) {
		wire.a = prng_below(&prng, scenario->node_count);
		wire.b = prng_below(&prng, scenario->node_count);
		if (wire.a >= wire.b ||
		    scenario_start_distance_m(scenario, wire.a, wire.b) >
			    length_m ||
		    has_wire(scenario, wire))
			continue;
		if (scenario_add_wire(scenario, wire, loader->error))
			return -1;
		left--;
	}
	if (left)
		return origin_fail(
			count->origin, loader->error,
			"too few nodes lie within a wire's length of each other; lower count or raise length");
	return 0;
}

/* With no radios, every link that works in both directions is a wire. */
static int wire_links(struct loader *loader)
{
	struct scenario *scenario = loader->scenario;

	link_table_finish(&scenario->links);
	for (size_t i = 0; i < scenario->links.count; i++) {
		const struct link_entry *link = &scenario->links.entries[i];
		const struct link_entry *back =
			link_table_find(&scenario->links, link->to, link->from);
		struct scenario_wire wire = scenario->default_wire;

		wire.a = link->from;
		wire.b = link->to;
		if (wire.a < wire.b && link->quality.delivery > 0 && back &&
		    back->quality.delivery > 0 &&
		    scenario_add_wire(loader->scenario, wire, loader->error))
			return -1;
	}
	scenario->links.count = 0;
	return 0;
}

int wires_build(struct loader *loader)
{
	if ((!loader->scenario->has_radios && wire_links(loader)) ||
	    draw_wires(loader) ||
	    loader_read_rows(loader, SECTION_WIRES, read_wire))
		return -1;
	for (int key = KEY_WIRES_RATE; key <= KEY_WIRES_QUEUE; key++)
		loader->settings->of[key].used = loader->scenario->wire_count;
	return scenario_finish_links(loader->scenario, loader->error);
}
