// SPDX-License-Identifier: GPL-2.0-only
/* Converts small networks and their paths to and from text. */
#include "support/path_text.h"

#include "marasd/core/command.h"

#include <stdio.h>

#define DIGITS 10

struct flow_search {
	struct command_reply reply;
	int source;
	int destination;
	struct path_set set;
};

struct network *network_from_links(const char *protocol, const char *options,
				   const char *links, uint64_t seed)
{
	struct network *network = network_create(protocol, options, DIGITS,
						 seed);

	for (const char *at = links; *at; at += at[2] ? 3 : 2)
		network_link(network, at[0] - '0', at[1] - '0', 1);
	return network;
}

struct path_set paths_from_text(const char *words)
{
	struct path_set set = { .count = 1 };

	for (; *words; words++) {
		struct path *path = &set.paths[set.count - 1];

		if (*words == ' ')
			set.count++;
		else
			path->nodes[path->count++] =
				network_address(*words - '0');
	}
	return set;
}

const char *paths_to_text(const struct path_set *set)
{
	static char text[PATH_SET_LIMIT * (PATH_MAX_NODES + 1)];
	char *at = text;

	for (size_t i = 0; i < set->count; i++) {
		if (i)
			*at++ = ' ';
		for (int j = 0; j < set->paths[i].count; j++)
			*at++ = (char)('0' + network_node_number(
						     &set->paths[i].nodes[j]));
	}
	*at = '\0';
	return text;
}

static int json_node(const json_t *json)
{
	struct address address = { 0 };

	address_parse(&address, json_string_value(json) ?: "");
	return network_node_number(&address);
}

static void flow_search_add(struct command_reply *reply, json_t *entry)
{
	struct flow_search *search = container_of(reply, struct flow_search,
						  reply);
	json_t *path, *node;
	size_t i, j;

	if (json_node(json_object_get(entry, "source")) == search->source &&
	    json_node(json_object_get(entry, "destination")) ==
		    search->destination)
		json_array_foreach(json_object_get(entry, "paths"), i, path) {
			search->set.count++;
			json_array_foreach(json_object_get(path, "nodes"), j,
					   node) {
				struct address address =
					network_address(json_node(node));

				path_append(&search->set.paths[i], &address);
			}
		}
	json_decref(entry);
}

static struct path_set flow_paths(struct network *network, int number,
				  int source, int destination)
{
	struct flow_search search = { .reply.add = flow_search_add,
				      .source = source,
				      .destination = destination };
	struct node *node = network_node(network, number);

	protocol_find_command(node->setup.protocol, "paths")
		->run(node->state, NULL, &search.reply);
	return search.set;
}

const char *network_paths(struct network *network, int node, int source,
			  int destination)
{
	struct path_set set = flow_paths(network, node, source, destination);

	return paths_to_text(&set);
}

bool network_uses_paths(struct network *network, int source, int destination,
			const char *words)
{
	struct path_set set = flow_paths(network, source, source, destination);
	struct path_set expected = paths_from_text(words);
	bool is_equal = set.count == expected.count;

	for (size_t i = 0; i < expected.count; i++)
		is_equal &= path_set_find(&set, &expected.paths[i]) >= 0;
	if (!is_equal)
		fprintf(stderr, "it uses \"%s\"\n", paths_to_text(&set));
	return is_equal;
}
