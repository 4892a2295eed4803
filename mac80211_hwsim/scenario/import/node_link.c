// SPDX-License-Identifier: GPL-2.0-only
/*
 * Reads JSON graphs of "nodes" and "links": meshnet-lab's, the Meshviewer maps that
 * those are made from, and NetJSON's NetworkGraph.
 */
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "scenario/import/map_link.h"
#include "scenario/import/readers.h"
#include "util/text.h"

/* One byte over the longest name, so that a longer one is refused, not cut. */
#define ID_BYTES (SCENARIO_MAX_NAME_BYTES + 2)

struct reader {
	struct scenario *scenario;
	struct map map;
	size_t listed_nodes, listed_ends, numbered_ends;
	size_t repeated_nodes, unlisted_nodes, attached_networks;
	size_t self_links, broken_links, unrated_links, unknown_links;
	struct error *error;
};

#define place_of(reader, holder, value) \
	located_json_origin(&(reader)->map.json, holder, value)
#define fail(reader, holder, value, ...)                              \
	origin_fail(place_of(reader, holder, value), (reader)->error, \
		    __VA_ARGS__)
#define locate(reader, holder, value) \
	origin_prefix(place_of(reader, holder, value), (reader)->error)

/* The number 7 and the string "7" are one node, as in meshnet-lab. */
static int read_id(struct reader *reader, json_t *object, const char *key,
		   char id[ID_BYTES])
{
	json_t *value = located_json_get(object, key);
	const char *trimmed;

	id[0] = '\0';
	if (json_is_string(value))
		snprintf(id, ID_BYTES, "%s", json_string_value(value));
	else if (json_is_integer(value))
		snprintf(id, ID_BYTES, "%" JSON_INTEGER_FORMAT,
			 json_integer_value(value));
	else if (json_is_real(value))
		snprintf(id, ID_BYTES, "%.17g", json_real_value(value));
	trimmed = text_trim(id);
	memmove(id, trimmed, strlen(trimmed) + 1);
	if (id[0])
		return 0;
	return fail(reader, object, value,
		    "\"%s\" is needed here, with a node's name or number", key);
}

/* graph.json has a MAC address as "id", and a "node_id" for the nodes that it knows. */
static const char *id_key(const struct reader *reader, json_t *node)
{
	bool is_second = reader->map.dialect != MAP_BATADV &&
			 located_json_get(node, "id");

	return !is_second && located_json_get(node, "node_id") ? "node_id" :
								 "id";
}

static int read_coordinate(struct reader *reader, json_t *object,
			   const char *key, double *metres)
{
	return located_json_number(&reader->map.json, object, key,
				   -SCENARIO_MAX_M, SCENARIO_MAX_M, metres);
}

static int read_position(struct reader *reader, json_t *object,
			 unsigned int node)
{
	struct waypoint start = { .at = { NAN, NAN, 0 } };

	if (read_coordinate(reader, object, "x", &start.at.x_m) ||
	    read_coordinate(reader, object, "y", &start.at.y_m) ||
	    read_coordinate(reader, object, "z", &start.at.z_m))
		return -1;
	if (isnan(start.at.x_m) || isnan(start.at.y_m) ||
	    !scenario_add_waypoint(reader->scenario, node, start,
				   reader->error))
		return 0;
	return locate(reader, object, NULL);
}

static void read_aliases(struct reader *reader, json_t *object,
			 unsigned int node)
{
	json_t *addresses = located_json_get(object, "local_addresses"),
	       *address;
	size_t index;

	json_array_foreach(addresses, index, address)
		if (json_is_string(address))
			scenario_add_alias(reader->scenario, node,
					   json_string_value(address));
}

static int read_node(struct reader *reader, json_t *object)
{
	char id[ID_BYTES];
	int node;

	if (map_is_attached_network(&reader->map, object)) {
		reader->attached_networks++;
		return 0;
	}
	if (read_id(reader, object, id_key(reader, object), id))
		return -1;
	if (scenario_lookup_exact(reader->scenario, id) >= 0) {
		/* graph.json may list a node once for each of its interfaces. */
		reader->repeated_nodes += reader->map.dialect != MAP_BATADV;
		return 0;
	}
	node = scenario_add_node(reader->scenario, id, reader->error);
	if (node < 0)
		return locate(reader, object, NULL);
	reader->listed_nodes++;
	if (reader->map.dialect != MAP_NETJSON)
		return read_position(reader, object, node);
	read_aliases(reader, object, node);
	return 0;
}

static int read_end_id(struct reader *reader, json_t *link, const char *key,
		       char id[ID_BYTES])
{
	json_t *value = located_json_get(link, key), *nodes, *node = NULL;
	json_int_t place = json_is_integer(value) ? json_integer_value(value) :
						    -1;

	if (reader->map.dialect != MAP_BATADV) {
		reader->numbered_ends += place >= 0;
		return read_id(reader, link, key, id);
	}
	nodes = located_json_get(reader->map.graph, "nodes");
	if (place >= 0 && place < (json_int_t)json_array_size(nodes))
		node = json_array_get(nodes, place);
	if (node)
		return read_id(reader, node, id_key(reader, node), id);
	return fail(
		reader, link, value,
		"\"%s\" must be a node's place in \"nodes\", counted from 0",
		key);
}

/*
 * In meshnet-lab a link brings its nodes into being. NetJSON must list them, but
 * olsrd2 lists only the routers that are in its topology database.
 */
static int read_end(struct reader *reader, json_t *link, const char *key,
		    unsigned int *end)
{
	bool is_netjson = reader->map.dialect == MAP_NETJSON;
	char id[ID_BYTES];
	int node;

	if (read_end_id(reader, link, key, id))
		return -1;
	node = is_netjson ?
		       scenario_lookup(reader->scenario, id, reader->error) :
		       scenario_lookup_exact(reader->scenario, id);
	if (node < 0 && (!is_netjson || map_is_olsrd2(&reader->map))) {
		reader->unlisted_nodes++;
		node = scenario_add_node(reader->scenario, id, reader->error);
	}
	if (node < 0)
		return locate(reader, link, located_json_get(link, key));
	reader->listed_ends += (size_t)node < reader->listed_nodes;
	*end = node;
	return 0;
}

static int add_radio_link(struct reader *reader, const unsigned int ends[2],
			  const double delivery[2])
{
	reader->unrated_links += isnan(delivery[0]) && isnan(delivery[1]);
	for (int i = 0; i < 2; i++) {
		bool stated = !isnan(delivery[i]);
		double implied = isnan(delivery[!i]) ? 1 : delivery[!i];
		struct link_entry link = {
			ends[i], ends[!i],
			stated ? LINK_PRIORITY_FILE : LINK_PRIORITY_MIRROR,
			propagation_of_delivery(stated ? delivery[i] : implied)
		};

		/* The two know of each other, however few frames get through. */
		link.quality.sensed = true;
		if (scenario_add_link(reader->scenario, link, reader->error))
			return -1;
	}
	return 0;
}

static int read_link(struct reader *reader, json_t *object)
{
	struct scenario_wire wire = reader->scenario->default_wire;
	unsigned int ends[2] = { 0 };
	struct map_link link;

	if (map_is_attached_network(&reader->map, object))
		return 0;
	if (read_end(reader, object, "source", &ends[0]) ||
	    read_end(reader, object, "target", &ends[1]) ||
	    map_read_link(&reader->map, object, &link))
		return -1;
	if (ends[0] == ends[1]) {
		reader->self_links++;
		return 0;
	}
	if (link.kind == MAP_LINK_BROKEN) {
		reader->broken_links++;
		return 0;
	}
	reader->unknown_links += link.kind == MAP_LINK_RADIO &&
				 link.has_unknown_type;
	wire.a = ends[0];
	wire.b = ends[1];
	if (link.kind == MAP_LINK_WIRE ?
		    scenario_add_wire(reader->scenario, wire, reader->error) :
		    add_radio_link(reader, ends, link.delivery))
		return locate(reader, object, NULL);
	return 0;
}

static int read_list(struct reader *reader, json_t *graph, const char *key,
		     int (*read_item)(struct reader *reader, json_t *item))
{
	json_t *list = located_json_get(graph, key), *item;
	size_t index;

	if (!json_is_array(list))
		return fail(reader, graph, list, "a graph needs \"%s\": [...]",
			    key);
	json_array_foreach(list, index, item) {
		if (!json_is_object(item))
			return fail(
				reader, list, item,
				"each of the \"%s\" must be an object, {...}",
				key);
		if (read_item(reader, item))
			return -1;
	}
	return 0;
}

/* olsrd2 writes a graph for each family, even for one that the mesh does not use. */
static json_t *collection_choose(struct reader *reader, json_t *root)
{
	json_t *collection = located_json_get(root, "collection"), *item;
	json_t *chosen = root;
	size_t index, graphs = 0;

	json_array_foreach(collection, index, item)
		if (located_json_is(item, "type", "NetworkGraph") &&
		    (!graphs++ ||
		     (!json_array_size(located_json_get(chosen, "links")) &&
		      json_array_size(located_json_get(item, "links")))))
			chosen = item;
	if (graphs > 1)
		scenario_note(
			reader->scenario,
			"only the collection's first NetworkGraph with links is used");
	return chosen;
}

static void find_graph(struct reader *reader)
{
	struct map *map = &reader->map;
	json_t *root = map->json.root, *first;
	json_t *batadv = located_json_get(root, "batadv");

	map->graph = root;
	if (located_json_is(root, "type", "NetworkCollection"))
		map->graph = collection_choose(reader, root);
	first = json_array_get(located_json_get(root, "nodes"), 0);
	reader->scenario->format = "meshnet-lab";
	if (located_json_is(map->graph, "type", "NetworkGraph")) {
		map->dialect = MAP_NETJSON;
		reader->scenario->format = "netjson";
	} else if (json_is_object(batadv) && !located_json_get(root, "links")) {
		map->dialect = MAP_BATADV;
		map->graph = batadv;
		reader->scenario->format = "meshviewer";
	} else if (!strcmp(id_key(reader, first), "node_id")) {
		map->dialect = MAP_MESHVIEWER;
	}
}

static void note_count(struct reader *reader, const char *what, size_t count)
{
	if (count)
		scenario_note(reader->scenario, "%s: %zu", what, count);
}

static void add_notes(struct reader *reader)
{
	const char *metric = map_opaque_metric(&reader->map);

	note_count(reader, "nodes listed again, and counted once",
		   reader->repeated_nodes);
	if (located_json_get(reader->map.graph, "nodes"))
		note_count(reader,
			   "nodes that only a link names, and that were added",
			   reader->unlisted_nodes);
	note_count(reader, "attached networks, which are no nodes",
		   reader->attached_networks);
	note_count(reader, "links from a node to itself, left out",
		   reader->self_links);
	note_count(reader, "broken links, left out", reader->broken_links);
	note_count(reader, "links of an unknown type, taken as radio links",
		   reader->unknown_links);
	if (metric && reader->unrated_links)
		scenario_note(
			reader->scenario,
			"radio links taken as lossless, since the metric \"%s\" does not tell their loss: %zu",
			strlen(metric) <= 60 ? metric : "...",
			reader->unrated_links);
	else
		note_count(
			reader,
			reader->map.dialect == MAP_NETJSON ?
				"radio links with no ETX cost, taken as lossless" :
				"radio links with no quality, taken as lossless",
			reader->unrated_links);
}

static int read_graph(struct reader *reader, json_t *graph)
{
	bool is_netjson = reader->map.dialect == MAP_NETJSON;
	struct scenario *scenario = reader->scenario;
	json_t *type = located_json_get(graph, "type");
	json_t *links = located_json_get(graph, "links");

	if (!is_netjson && json_is_string(type))
		return fail(
			reader, graph, type,
			"of NetJSON's types only NetworkGraph is a map, not \"%.60s\"",
			json_string_value(type));
	if (!is_netjson && !links)
		return fail(
			reader, graph, NULL,
			"no \"links\": this is not a meshnet-lab file, a NetJSON NetworkGraph, or Meshviewer's meshviewer.json or graph.json");
	if ((is_netjson || located_json_get(graph, "nodes")) &&
	    read_list(reader, graph, "nodes", read_node))
		return -1;
	if (read_list(reader, graph, "links", read_link))
		return -1;
	if (reader->listed_nodes && reader->numbered_ends &&
	    !reader->listed_ends)
		return fail(
			reader, graph, links,
			"the links give numbers that are no node's \"id\"; if they are places in \"nodes\", put the ids there");
	if (scenario->links.count || !reader->scenario->wire_count)
		scenario->propagation.model = PROPAGATION_LINKS;
	add_notes(reader);
	return 0;
}

int node_link_read(struct import *import)
{
	struct reader reader = { .scenario = import->scenario,
				 .error = import->error };
	int status;

	if (located_json_parse(&reader.map.json, import->name, import->text,
			       import->error))
		return -1;
	find_graph(&reader);
	status = read_graph(&reader, reader.map.graph);
	json_decref(reader.map.json.root);
	return status;
}
