// SPDX-License-Identifier: GPL-2.0-only
/* Merges the replies to a topology query into a NetJSON graph. */
#include "marasctl/show/netjson.h"

#include <math.h>
#include <string.h>

#include "marasctl/util/field.h"
#include "marasctl/util/format.h"

/* This stands for the ETX of a dead link, since JSON has no infinity. */
#define COST_MAX 10000

struct builder {
	/* Maps: from a host's second address to its ID, and by ID or link_key(). */
	json_t *ids;
	json_t *nodes;
	json_t *links;
	/* The set of links that carried a query. */
	json_t *working;
	/* The set of nodes with an IPv4 neighbour that has not replied. */
	json_t *lacking_replies;
};

static const char *id_of(const struct builder *builder, const char *address)
{
	return json_string_value(json_object_get(builder->ids, address)) ?:
		       address;
}

static json_t *node_get(struct builder *builder, const char *address)
{
	const char *id = id_of(builder, address);

	if (!json_object_get(builder->nodes, id))
		json_object_set_new(builder->nodes, id,
				    json_pack("{ss s{sb}}", "id", id,
					      "properties", "answered", false));
	return json_object_get(builder->nodes, id);
}

/* A host's ID is its IPv4 address, if it has one. */
static void node_add(struct builder *builder, json_t *answer)
{
	const char *id = field_text(answer, "address");
	const char *other = field_text(answer, "other_address");
	json_t *node;

	if (*other && strchr(id, ':')) {
		other = id;
		id = field_text(answer, "other_address");
	}
	node = node_get(builder, id);
	json_object_set_new(json_object_get(node, "properties"), "answered",
			    json_true());
	if (!*other)
		return;
	field_set(builder->ids, other, id);
	json_object_set_new(node, "local_addresses", json_pack("[s]", other));
}

/* The receiving end measures a link; the sender only repeats that figure. */
static void link_set_quality(json_t *properties, const char *key,
			     json_t *quality, bool is_measured)
{
	if (quality && (is_measured || !json_object_get(properties, key)))
		json_object_set(properties, key, quality);
}

/* Rate control underrates a direction that is idle, so the higher figure holds. */
static void link_set_rate(json_t *properties, json_t *rate)
{
	json_t *known = json_object_get(properties, "rate_mbps");

	if (json_number_value(rate) > json_number_value(known))
		json_object_set(properties, "rate_mbps", rate);
}

bool netjson_has_answered(json_t *node)
{
	return field_is_true(json_object_get(node, "properties"), "answered");
}

/* Whether the far end has sent a reply of its own, under either address. */
static bool target_has_answered(const struct builder *builder, json_t *answer)
{
	return netjson_has_answered(json_object_get(
		builder->nodes, id_of(builder, field_text(answer, "target"))));
}

static struct string link_key(const struct builder *builder, json_t *answer)
{
	const char *source = id_of(builder, field_text(answer, "source"));
	const char *target = id_of(builder, field_text(answer, "target"));
	bool is_reversed = strverscmp(source, target) > 0;

	return string_format("%s %s %d", is_reversed ? target : source,
			     is_reversed ? source : target,
			     field_is_true(answer, "wired"));
}

/*
 * Only a node's own reply says which two addresses it has. So where a node reports
 * silent neighbours in both families, the IPv6 ones are assumed to be the IPv4 ones.
 */
static bool link_is_duplicate(const struct builder *builder, json_t *answer)
{
	return strchr(field_text(answer, "target"), ':') &&
	       !target_has_answered(builder, answer) &&
	       json_object_get(builder->lacking_replies,
			       id_of(builder, field_text(answer, "source")));
}

/* A link exists if either end has heard the other, in either family. */
static void link_classify(struct builder *builder, json_t *answer)
{
	if (field_is_true(answer, "silent"))
		return;
	json_object_set(builder->working, link_key(builder, answer).text,
			json_true());
	if (!strchr(field_text(answer, "target"), ':') &&
	    !target_has_answered(builder, answer))
		json_object_set(builder->lacking_replies,
				field_text(answer, "source"), json_true());
}

static void link_add(struct builder *builder, json_t *answer)
{
	const char *ends[2] = {
		field_text(node_get(builder, field_text(answer, "source")),
			   "id"),
		field_text(node_get(builder, field_text(answer, "target")),
			   "id"),
	};
	const char *type = field_is_true(answer, "wired") ? "ethernet" :
							    "wireless";
	bool is_reversed = strverscmp(ends[0], ends[1]) > 0;
	struct string key = link_key(builder, answer);
	json_t *link = json_object_get(builder->links, key.text), *properties;

	if (!link) {
		link = json_pack("{ss ss sf s{ss}}", "source",
				 ends[is_reversed], "target",
				 ends[!is_reversed], "cost", 1.0, "properties",
				 "type", type);
		json_object_set_new(builder->links, key.text, link);
	}
	properties = json_object_get(link, "properties");
	/* One end's report is enough, since release 0.1.0 does not report tunnels. */
	if (field_is_true(answer, "tunnel"))
		field_set(properties, "type", "tunnel");
	link_set_quality(properties, is_reversed ? "nlq" : "lq",
			 json_object_get(answer, "quality_in"), true);
	link_set_quality(properties, is_reversed ? "lq" : "nlq",
			 json_object_get(answer, "quality_out"), false);
	link_set_rate(properties, json_object_get(answer, "rate_mbps"));
}

static void link_set_cost(json_t *link)
{
	double in, out;

	if (json_unpack(link, "{s{sF sF}}", "properties", "lq", &in, "nlq",
			&out) == 0)
		json_object_set_new(
			link, "cost",
			json_real(round(100 / fmax(in * out, 1.0 / COST_MAX)) /
				  100));
}

static int key_compare(const void *a, const void *b)
{
	return strverscmp(json_string_value(*(json_t *const *)a),
			  json_string_value(*(json_t *const *)b));
}

/* Frees @map. The values are sorted by key, so that two graphs can be compared. */
static json_t *values_of(json_t *map)
{
	json_t *list = json_array(), *value;
	const char *key;
	size_t i;

	json_object_foreach(map, key, value)
		json_array_append_new(list, json_string(key));
	array_sort(list, key_compare);
	json_array_foreach(list, i, value)
		json_array_set(list, i,
			       json_object_get(map, json_string_value(value)));
	json_decref(map);
	return list;
}

json_t *netjson_build(json_t *status, json_t *replies, bool *has_silent_links)
{
	struct builder builder = { json_object(), json_object(), json_object(),
				   json_object(), json_object() };
	json_t *own = json_array_get(json_object_get(status, "families"), 0);
	const char *key;
	json_t *link;

	*has_silent_links = false;
	field_for_each(entry, replies, "nodes")
		node_add(&builder, entry);
	field_for_each(entry, replies, "links")
		link_classify(&builder, entry);
	field_for_each(entry, replies, "links") {
		struct string name = link_key(&builder, entry);

		if (!json_object_get(builder.working, name.text))
			*has_silent_links = true;
		else if (!link_is_duplicate(&builder, entry))
			link_add(&builder, entry);
	}
	json_object_foreach(builder.links, key, link)
		link_set_cost(link);
	json_decref(builder.ids);
	json_decref(builder.working);
	json_decref(builder.lacking_replies);
	return json_pack("{ss ss ss ss ss so so}", "type", "NetworkGraph",
			 "protocol", field_text(status, "protocol"), "version",
			 field_text(status, "version"), "metric", "ETX",
			 "router_id", field_text(own, "address"), "nodes",
			 values_of(builder.nodes), "links",
			 values_of(builder.links));
}

size_t netjson_count_unanswered(json_t *graph)
{
	size_t count = 0;

	field_for_each(node, graph, "nodes")
		count += !netjson_has_answered(node);
	return count;
}
