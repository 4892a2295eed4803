// SPDX-License-Identifier: GPL-2.0-only
/* "marasctl topology" queries every node for its links, and prints the graph. */
#include <sys/param.h>
#include <unistd.h>

#include "marasctl/control/lookup.h"
#include "marasctl/show/column.h"
#include "marasctl/show/netjson.h"
#include "marasctl/show/show.h"
#include "marasctl/util/command.h"
#include "marasd/services/topology.h"

/* The first query may be lost at once, and then nobody seems to be missing. */
#define MIN_QUERIES 2
#define MAX_QUERIES 6
#define MIN_SPREAD_MS 1000
/* This keeps a node that relays every reply at half its rate limit. */
#define SPREAD_PER_NODE_MS 10
#define RETURN_MS 800
/* The daemon looks up 64 names a second. */
#define NAME_WAIT_PER_NODE_MS 40

static json_t *query_topology(int attempt, size_t known, struct error *error)
{
	int spread_ms = MIN(MIN_SPREAD_MS + known * SPREAD_PER_NODE_MS,
			    TOPOLOGY_MAX_SPREAD_MS);
	json_auto_t *reply = query_send(
		json_pack("{ss si sb}", "command", "census", "spread_ms",
			  spread_ms, "again", attempt > 0),
		error);

	if (!reply)
		return NULL;
	usleep((spread_ms + RETURN_MS) * 1000);
	return query_ask("links", error);
}

static size_t graph_size(json_t *graph)
{
	return json_array_size(json_object_get(graph, "nodes"));
}

/* Replies to each query take different paths, so asking again fills the gaps. */
static json_t *graph_gather(json_t *status, struct error *error)
{
	json_t *graph = NULL;
	bool is_truncated = false, has_silent_links = false;

	for (int attempt = 0; attempt < MAX_QUERIES; attempt++) {
		size_t known = graph_size(graph);
		json_auto_t *replies = query_topology(attempt, known, error);

		json_decref(graph);
		if (!replies)
			return NULL;
		graph = netjson_build(status, replies, &has_silent_links);
		is_truncated = field_is_true(replies, "cut_short");
		if (is_truncated ||
		    (attempt + 1 >= MIN_QUERIES && graph_size(graph) == known &&
		     !netjson_count_unanswered(graph) && !has_silent_links))
			break;
	}
	if (is_truncated)
		fprintf(stderr,
			"marasctl: the topology is truncated at %d nodes or %d link reports\n",
			TOPOLOGY_NODE_LIMIT, TOPOLOGY_LINK_LIMIT);
	if (netjson_count_unanswered(graph))
		fprintf(stderr,
			"marasctl: %zu of %zu nodes did not answer, so links may be missing\n",
			netjson_count_unanswered(graph), graph_size(graph));
	if (has_silent_links)
		fputs("marasctl: some links that nodes still list carried none of the queries, and are left out\n",
		      stderr);
	return graph;
}

json_t *topology_gather(struct error *error)
{
	json_auto_t *status = query_ask("status", error);
	json_t *graph = status ? graph_gather(status, error) : NULL;

	lookup_learn(graph, RESOLVE_WAIT_MS +
				    graph_size(graph) * NAME_WAIT_PER_NODE_MS);
	field_for_each(node, graph, "nodes")
		json_object_update_new(
			node, json_pack("{ss*}", "label",
					lookup_name(field_text(node, "id"))));
	return graph;
}

static void topology_print(json_t *graph)
{
	json_t *links = json_object_get(graph, "links");
	struct column columns[] = {
		{ "FROM", "source", 15, COLUMN_TEXT },
		{ "TO", "target", 15, COLUMN_TEXT },
		{ "TYPE", "type", 8, COLUMN_TEXT },
		{ "FWD", "nlq", 5, 2 },
		{ "REV", "lq", 5, 2 },
		{ "COST", "cost", 8, 2 },
		{ "MBIT/S", "rate_mbps", 8, 1 },
		{ 0 },
	};

	array_for_each(link, links)
		json_object_update(link, json_object_get(link, "properties"));
	columns_print(links, columns);
	printf("nodes %zu, links %zu\n", graph_size(graph),
	       json_array_size(links));
}

static int topology_run(char **args, struct error *error)
{
	void (*print)(json_t *) = topology_print;
	json_auto_t *graph = NULL;

	if (args_take_flag(args, "--json"))
		print = object_print;
	else if (args_take_flag(args, "--dot"))
		print = netjson_print_dot;
	if (*args)
		return argument_reject(*args, error);
	graph = topology_gather(error);
	if (!graph)
		return EXIT_FAILURE;
	print(graph);
	return EXIT_SUCCESS;
}

const struct command topology_command = {
	.name = "topology",
	.arguments = "[--json | --dot]",
	.help = "ask every node for its links; as a table, NetJSON or Graphviz",
	.run = topology_run,
};
