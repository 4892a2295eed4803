// SPDX-License-Identifier: GPL-2.0-only
/* "marasctl trace" asks each node on the way to another for its next hops. */
#include "marasctl/control/lookup.h"
#include "marasctl/control/query.h"
#include "marasctl/host/ping.h"
#include "marasctl/show/column.h"
#include "marasctl/util/command.h"

#define MAX_HOPS 64
#define DISCOVERY_TRIES 3
#define PING_WAIT_MS 1000

/* Routes are found on demand, so this makes one. Silence is no error. */
static int route_demand(const struct address *to, struct error *error)
{
	struct ping ping = { .to = *to, .count = 1, .wait_ms = PING_WAIT_MS };

	for (int i = 0; i < DISCOVERY_TRIES && !ping.answered; i++)
		if (ping_run(&ping, error))
			return -1;
	return 0;
}

static void number_copy(json_t *to, json_t *from, const char *key)
{
	if (json_is_number(json_object_get(from, key)))
		json_object_set(to, key, json_object_get(from, key));
}

/* The next hop that carries most is the path, and the others are its backups. */
static json_t *hop_choose(json_t *reply)
{
	json_t *best = NULL, *hop;

	field_for_each(next, reply, "next_hops")
		if (!best ||
		    field_number(next, "weight") > field_number(best, "weight"))
			best = next;
	hop = json_pack("{ss ss s[]}", "address", field_text(best, "address"),
			"interface", field_text(best, "interface"), "backups");
	number_copy(hop, best, "weight");
	number_copy(hop, best, "rate_mbps");
	number_copy(hop, best, "airtime_us");
	if (json_object_get(best, "quality_out"))
		json_object_set_new(
			hop, "loss_percent",
			json_real(100 -
				  100 * field_number(best, "quality_out")));
	field_for_each(next, reply, "next_hops")
		if (next != best)
			json_array_append_new(
				json_object_get(hop, "backups"),
				json_string(field_text(next, "address")));
	return hop;
}

/* Fills in the trace's hops. If it fails, @error says where the path ends. */
static int path_follow(json_t *trace, const struct address *to,
		       struct error *error)
{
	json_t *hops = json_object_get(trace, "hops");
	struct address at = { 0 };

	while (!address_equal(&at, to)) {
		json_auto_t *reply = query_node(&at, "next-hops", to, error);
		json_auto_t *hop = hop_choose(reply);
		struct address_text place = address_format(&at);
		bool is_new = !field_find(trace, "hops", "address",
					  field_text(hop, "address"));

		if (!reply)
			return -1;
		if (field_is_true(reply, "local"))
			return 0;
		lookup_learn(trace, 0);
		if (address_is_any(&at))
			strcpy(place.text, "this node");
		if (!address_parse(&at, field_text(hop, "address")))
			return error_set(error, "%s has no route to %s",
					 lookup_label(place.text),
					 lookup_label(address_string(to)));
		json_array_append(hops, hop);
		if (!is_new || json_array_size(hops) > MAX_HOPS)
			return error_set(
				error,
				"the path loops or is over %d hops long; if routes were changing, try again",
				MAX_HOPS);
	}
	return 0;
}

static void hop_measure(json_t *hop)
{
	struct ping ping = { .count = PING_MAX_COUNT, .wait_ms = PING_WAIT_MS };

	if (!address_parse(&ping.to, field_text(hop, "address")) ||
	    route_demand(&ping.to, NULL) || ping_run(&ping, NULL))
		return;
	json_object_set_new(
		hop, "ping_loss_percent",
		json_real(100 - 100.0 * ping.answered / PING_MAX_COUNT));
	if (ping.answered)
		json_object_set_new(hop, "ping_ms",
				    json_real(ping.round_trip_ms));
}

static void trace_print(json_t *trace)
{
	struct column columns[] = {
		{ "HOP", "hop", 3, 0 },
		{ "NODE", "address", 15, COLUMN_TEXT },
		{ "INTERFACE", "interface", 9, COLUMN_TEXT },
		{ "Mbit/s", "rate_mbps", 7, 1 },
		{ "LOSS %", "loss_percent", 6, 0 },
		{ "AIRTIME us", "airtime_us", 10, 0 },
		{ "PING ms", "ping_ms", 8, 1 },
		{ "LOST %", "ping_loss_percent", 6, 0 },
		{ "BACKUPS", "backups", 0, COLUMN_LIST },
		{ 0 },
	};

	columns_print(json_object_get(trace, "hops"), columns);
}

/* Where the path breaks off, a last row still tells whether the node answers. */
static void trace_finish(json_t *trace, bool is_complete)
{
	const char *destination = field_text(trace, "destination");
	json_t *hops = json_object_get(trace, "hops"), *hop;
	size_t i;

	json_array_foreach(hops, i, hop)
		json_object_set_new(hop, "hop",
				    json_integer((json_int_t)i + 1));
	if (!is_complete)
		json_array_append_new(hops, json_pack("{ss s[]}", "address",
						      destination, "backups"));
	json_array_foreach(hops, i, hop)
		hop_measure(hop);
	lookup_learn(trace, RESOLVE_WAIT_MS);
	json_array_foreach(hops, i, hop)
		json_object_update_new(
			hop,
			json_pack("{ss*}", "name",
				  lookup_name(field_text(hop, "address"))));
	json_object_set_new(trace, "complete", json_boolean(is_complete));
}

static int trace_run(char **args, struct error *error)
{
	bool as_json = args_take_flag(args, "--json"), is_complete;
	json_auto_t *trace = NULL, *first = NULL;
	struct address to;

	if (!*args)
		return usage_error(
			error, "name a node, as in \"marasctl trace farm\"");
	if (args_check_operand(args, error))
		return EXIT_USAGE;
	if (lookup_node(*args, &to, error))
		return EXIT_FAILURE;
	/* The daemon refuses an address outside the mesh before any ping is sent. */
	first = query_node(&(struct address){ 0 }, "next-hops", &to, error);
	if (!first || route_demand(&to, error))
		return EXIT_FAILURE;
	trace = json_pack("{ss s[]}", "destination", address_string(&to),
			  "hops");
	is_complete = !path_follow(trace, &to, error);
	trace_finish(trace, is_complete);
	if (as_json)
		object_print(trace);
	else
		trace_print(trace);
	return is_complete ? EXIT_SUCCESS : EXIT_FAILURE;
}

const struct command trace_command = {
	.name = "trace",
	.arguments = "[--json] NODE",
	.help = "the path to a node, with each hop's rate, loss, delay and backups",
	.run = trace_run,
};
