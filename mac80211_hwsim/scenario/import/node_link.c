// SPDX-License-Identifier: GPL-2.0-only
/*
 * Reads JSON graphs of "nodes" and "links": meshnet-lab's, the Meshviewer maps that
 * those are made from, and NetJSON's NetworkGraph.
 */
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "scenario/import/located_json.h"
#include "scenario/import/readers.h"
#include "scenario/quantity.h"
#include "util/array.h"

/* One byte over the longest name, so that a longer one is refused, not cut. */
#define ID_BYTES (SCENARIO_MAX_NAME_BYTES + 2)

#define MAX_COST 1e30

struct reader {
	struct scenario *scenario;
	struct located_json json;
	bool netjson, cost_is_etx;
	size_t repeated_nodes, unlisted_nodes, self_links, unrated_links;
	struct error *error;
};

/* Returns the value's place, or else its holder's. */
static struct origin place_of(struct reader *reader, const json_t *holder,
			      const json_t *value)
{
	return located_json_origin(&reader->json, value ? holder : NULL,
				   value ?: holder);
}

#define fail(reader, holder, value, ...)                              \
	origin_fail(place_of(reader, holder, value), (reader)->error, \
		    __VA_ARGS__)
#define locate(reader, holder, value) \
	origin_prefix(place_of(reader, holder, value), (reader)->error)

static bool has_word(json_t *object, const char *key, const char *word)
{
	const char *text = json_string_value(located_json_get(object, key));

	return text && quantity_scan_word(&text, word) &&
	       !text[strspn(text, " ")];
}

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
	trimmed = origin_trim(id);
	memmove(id, trimmed, strlen(trimmed) + 1);
	if (id[0])
		return 0;
	return fail(reader, object, value,
		    "\"%s\" is needed here, with a node's name or number", key);
}

/* Leaves *number alone if the key is absent. */
static int read_number(struct reader *reader, json_t *object, const char *key,
		       double min, double max, double *number)
{
	json_t *value = located_json_get(object, key);
	const char *text = json_string_value(value);
	double found = json_is_number(value) ? json_number_value(value) : NAN;

	if (!value)
		return 0;
	if (text &&
	    (!quantity_scan(&text, UNIT_NONE, &found) || quantity_more(&text)))
		found = NAN;
	if (found >= min && found <= max) {
		*number = found;
		return 0;
	}
	return fail(reader, object, value,
		    "\"%s\" must be a number from %g to %g", key, min, max);
}

static int read_position(struct reader *reader, json_t *object,
			 unsigned int node)
{
	struct waypoint start = { .at = { NAN, NAN, 0 } };

	if (read_number(reader, object, "x", -SCENARIO_MAX_M, SCENARIO_MAX_M,
			&start.at.x_m) ||
	    read_number(reader, object, "y", -SCENARIO_MAX_M, SCENARIO_MAX_M,
			&start.at.y_m) ||
	    read_number(reader, object, "z", -SCENARIO_MAX_M, SCENARIO_MAX_M,
			&start.at.z_m))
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
	bool meshviewer = !located_json_get(object, "id") &&
			  located_json_get(object, "node_id");
	char id[ID_BYTES];
	int node;

	if (read_id(reader, object, meshviewer ? "node_id" : "id", id))
		return -1;
	if (scenario_lookup_exact(reader->scenario, id) >= 0) {
		reader->repeated_nodes++;
		return 0;
	}
	node = scenario_add_node(reader->scenario, id, reader->error);
	if (node < 0)
		return locate(reader, object, NULL);
	if (!reader->netjson)
		return read_position(reader, object, node);
	read_aliases(reader, object, node);
	return 0;
}

/* In meshnet-lab a link brings its nodes into being; NetJSON must list them. */
static int read_end(struct reader *reader, json_t *link, const char *key,
		    unsigned int *end)
{
	char id[ID_BYTES];
	int node;

	if (read_id(reader, link, key, id))
		return -1;
	node = reader->netjson ?
		       scenario_lookup(reader->scenario, id, reader->error) :
		       scenario_lookup_exact(reader->scenario, id);
	if (node < 0 && !reader->netjson) {
		reader->unlisted_nodes++;
		node = scenario_add_node(reader->scenario, id, reader->error);
	}
	if (node < 0)
		return locate(reader, link, located_json_get(link, key));
	*end = node;
	return 0;
}

static int read_shares(struct reader *reader, json_t *object, const char *out,
		       const char *back, double delivery[2])
{
	return read_number(reader, object, out, 0, 1, &delivery[0]) ?:
		       read_number(reader, object, back, 0, 1, &delivery[1]);
}

/* A probability of NAN is one that the file does not state. */
static int read_qualities(struct reader *reader, json_t *link,
			  double delivery[2])
{
	json_t *properties = located_json_get(link, "properties");
	double cost = NAN;

	if (!reader->netjson)
		return read_shares(reader, link, "source_tq", "target_tq",
				   delivery);
	/* Early drafts of NetJSON called the cost a weight. */
	if (read_number(reader, link,
			located_json_get(link, "cost") ? "cost" : "weight",
			reader->cost_is_etx ? 0 : -MAX_COST, MAX_COST, &cost))
		return -1;
	/* ETX is 1 / (forward * back), and says nothing of which is worse. */
	if (reader->cost_is_etx && !isnan(cost))
		delivery[0] = 1 / sqrt(fmax(cost, 1));
	/* In OLSR, "lq" is how well the source hears, "nlq" how well it is heard. */
	if (!located_json_get(properties, "lq") ||
	    !located_json_get(properties, "nlq"))
		return 0;
	return read_shares(reader, properties, "nlq", "lq", delivery);
}

static bool is_wired(struct reader *reader, json_t *link)
{
	static const char *const types[] = { "vpn",   "other",	  "tunnel",
					     "cable", "ethernet", "fiber",
					     "wired" };

	if (reader->netjson)
		link = located_json_get(link, "properties");
	for (size_t i = 0; i < ARRAY_COUNT(types); i++)
		if (has_word(link, "type", types[i]))
			return true;
	return false;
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

static int read_link(struct reader *reader, json_t *link)
{
	struct scenario_wire wire = reader->scenario->default_wire;
	double delivery[2] = { NAN, NAN };
	unsigned int ends[2] = { 0 };

	if (read_end(reader, link, "source", &ends[0]) ||
	    read_end(reader, link, "target", &ends[1]) ||
	    read_qualities(reader, link, delivery))
		return -1;
	if (ends[0] == ends[1]) {
		reader->self_links++;
		return 0;
	}
	wire.a = ends[0];
	wire.b = ends[1];
	if (is_wired(reader, link) ?
		    scenario_add_wire(reader->scenario, wire, reader->error) :
		    add_radio_link(reader, ends, delivery))
		return locate(reader, link, NULL);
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

static json_t *find_graph(struct reader *reader)
{
	json_t *root = reader->json.root, *collection, *item;
	size_t index;

	if (!has_word(root, "type", "NetworkCollection"))
		return root;
	collection = located_json_get(root, "collection");
	json_array_foreach(collection, index, item) {
		if (!has_word(item, "type", "NetworkGraph"))
			continue;
		if (json_array_size(collection) > 1)
			scenario_note(
				reader->scenario,
				"only the collection's first NetworkGraph is used");
		return item;
	}
	return root;
}

static void add_notes(struct reader *reader, json_t *graph)
{
	if (reader->repeated_nodes)
		scenario_note(reader->scenario,
			      "nodes listed again, and counted once: %zu",
			      reader->repeated_nodes);
	if (reader->unlisted_nodes && located_json_get(graph, "nodes"))
		scenario_note(
			reader->scenario,
			"nodes that only a link names, and that were added: %zu",
			reader->unlisted_nodes);
	if (reader->self_links)
		scenario_note(reader->scenario,
			      "links from a node to itself, left out: %zu",
			      reader->self_links);
	if (reader->unrated_links)
		scenario_note(reader->scenario,
			      "radio links with no %s, taken as lossless: %zu",
			      reader->netjson ? "ETX cost" : "quality",
			      reader->unrated_links);
}

static int read_graph(struct reader *reader, json_t *graph)
{
	struct scenario *scenario = reader->scenario;
	json_t *type = located_json_get(graph, "type");

	reader->netjson = has_word(graph, "type", "NetworkGraph");
	reader->cost_is_etx = has_word(graph, "metric", "etx");
	scenario->format = reader->netjson ? "netjson" : "meshnet-lab";
	if (!reader->netjson && json_is_string(type))
		return fail(
			reader, graph, type,
			"of NetJSON's types only NetworkGraph is a map, not \"%.60s\"",
			json_string_value(type));
	if (!reader->netjson && !located_json_get(graph, "links"))
		return fail(
			reader, graph, NULL,
			"no \"links\": this is neither a meshnet-lab file nor a NetJSON NetworkGraph");
	if ((reader->netjson || located_json_get(graph, "nodes")) &&
	    read_list(reader, graph, "nodes", read_node))
		return -1;
	if (read_list(reader, graph, "links", read_link))
		return -1;
	if (scenario->links.count || !reader->scenario->wire_count)
		scenario->propagation.model = PROPAGATION_LINKS;
	add_notes(reader, graph);
	return 0;
}

int node_link_read(struct import *import)
{
	struct reader reader = { .scenario = import->scenario,
				 .error = import->error };
	int status;

	if (located_json_parse(&reader.json, import->name, import->text,
			       import->error))
		return -1;
	status = read_graph(&reader, find_graph(&reader));
	json_decref(reader.json.root);
	return status;
}
