// SPDX-License-Identifier: GPL-2.0-only
/* Reads the rules that libnftables-json(5) describes, and applies them to a packet. */
#include "marasctl/doctor/ruleset.h"
#include "marasctl/util/format.h"

static bool packet_is_ipv4(const struct test_packet *packet)
{
	return address_family(&packet->source) == FAMILY_IPV4;
}

static json_t *meta_value(const struct test_packet *packet, const char *key)
{
	if (!strcmp(key, "iifname") || !strcmp(key, "iif"))
		return json_string(packet->in);
	if (!strcmp(key, "oifname") || !strcmp(key, "oif"))
		return json_string(packet->out);
	if (!strcmp(key, "l4proto"))
		return json_string(packet->protocol);
	if (!strcmp(key, "nfproto"))
		return json_string(packet_is_ipv4(packet) ? "ipv4" : "ipv6");
	if (!strcmp(key, "pkttype"))
		return json_string(
			strcmp(packet_destination_type(packet), "multicast") ?
				"host" :
				"multicast");
	return NULL;
}

static json_t *payload_value(const struct test_packet *packet,
			     const char *header, const char *field)
{
	if (!strcmp(header, packet->protocol) || !strcmp(header, "th"))
		return strstr(field, "port") ? json_integer(packet->port) :
					       NULL;
	if (strcmp(header, packet_is_ipv4(packet) ? "ip" : "ip6") != 0)
		return NULL;
	if (!strcmp(field, "saddr"))
		return json_string(address_string(&packet->source));
	if (!strcmp(field, "daddr"))
		return json_string(address_string(&packet->destination));
	if (!strcmp(field, "protocol") || !strcmp(field, "nexthdr"))
		return json_string(packet->protocol);
	return NULL;
}

/* Returns the expression's value for this packet, or NULL if it is unknown. */
static json_t *expression_value(const struct test_packet *packet,
				json_t *expression)
{
	json_t *payload = json_object_get(expression, "payload");

	if (payload)
		return payload_value(packet, field_text(payload, "protocol"),
				     field_text(payload, "field"));
	if (field_is(json_object_get(expression, "ct"), "key", "state"))
		return json_string(packet->state);
	return meta_value(
		packet, field_text(json_object_get(expression, "meta"), "key"));
}

/* Returns the elements of a set, or else @pattern itself. */
static json_t *elements_of(json_t *table, json_t *pattern)
{
	const char *name = json_string_value(pattern);

	if (name && *name == '@')
		return json_object_get(table, name);
	return json_object_get(pattern, "set") ?: pattern;
}

static bool address_is_between(const char *text, const char *first,
			       const char *last)
{
	struct address address, low, high;

	return text && address_parse(&address, text) &&
	       address_parse(&low, first) && address_parse(&high, last) &&
	       address_compare(&low, &address) <= 0 &&
	       address_compare(&address, &high) <= 0;
}

static bool element_matches(json_t *value, json_t *element)
{
	const char *text = json_string_value(value), *network, *first, *last;
	json_int_t low, high;
	struct address address;
	struct prefix prefix;

	/* An element with a comment, a counter or a timeout is wrapped. */
	json_unpack(element, "{s{so}}", "elem", "val", &element);
	if (!json_unpack(element, "{s[II]}", "range", &low, &high))
		return json_integer_value(value) >= low &&
		       json_integer_value(value) <= high;
	if (!json_unpack(element, "{s[ss]}", "range", &first, &last))
		return address_is_between(text, first, last);
	if (!json_unpack(element, "{s{ss si}}", "prefix", "addr", &network,
			 "len", &prefix.bits))
		return text && address_parse(&address, text) &&
		       address_parse(&prefix.address, network) &&
		       prefix_contains(&prefix, &address);
	if (text && json_is_string(element))
		return interface_matches(text, json_string_value(element), '*');
	return json_equal(value, element);
}

static bool match_holds(const struct test_packet *packet, json_t *table,
			json_t *match)
{
	json_t *value = expression_value(packet,
					 json_object_get(match, "left"));
	json_t *right = elements_of(table, json_object_get(match, "right"));
	bool found;

	if (!value)
		return false;
	found = element_matches(value, right);
	array_for_each(element, right)
		found |= element_matches(value, element);
	json_decref(value);
	if (field_is(match, "op", "!="))
		return !found;
	return found &&
	       (field_is(match, "op", "==") || field_is(match, "op", "in"));
}

/* Returns the verdict statement that a map has for this packet, or NULL. */
static json_t *map_choose(const struct test_packet *packet, json_t *table,
			  json_t *map)
{
	json_t *value = expression_value(packet, json_object_get(map, "key"));
	json_t *pairs = elements_of(table, json_object_get(map, "data"));
	json_t *chosen = NULL;

	array_for_each(pair, pairs)
		if (value && element_matches(value, json_array_get(pair, 0)))
			chosen = json_array_get(pair, 1);
	json_decref(value);
	return chosen;
}

static enum verdict rule_apply(const struct test_packet *packet, json_t *table,
			       json_t *rule, json_t **target)
{
	json_t *last = NULL, *jump;

	field_for_each(statement, rule, "expr") {
		json_t *match = json_object_get(statement, "match");
		json_t *map = json_object_get(statement, "vmap");

		if ((match && !match_holds(packet, table, match)) ||
		    json_object_get(statement, "limit") ||
		    json_object_get(statement, "quota") ||
		    json_object_get(statement, "xt"))
			return VERDICT_CONTINUE;
		last = map ? map_choose(packet, table, map) : statement;
	}
	if (json_object_get(last, "accept"))
		return VERDICT_ACCEPT;
	if (json_object_get(last, "drop") || json_object_get(last, "reject"))
		return VERDICT_DROP;
	if (json_object_get(last, "return"))
		return VERDICT_RETURN;
	jump = json_object_get(last, "jump") ?: json_object_get(last, "goto");
	*target = json_object_get(table, field_text(jump, "target"));
	return json_object_get(last, "goto") ? VERDICT_GOTO : VERDICT_JUMP;
}

/* A chain precedes its rules. A set or map is kept beside the chains, as "@NAME". */
static void table_add_object(json_t *table, const char *kind, json_t *object)
{
	const char *name = field_text(object, "name");
	json_t *chain = json_object_get(table, field_text(object, "chain"));

	if (!strcmp(kind, "chain")) {
		json_object_set_new(object, "rules", json_array());
		json_object_set(table, name, object);
	} else if (!strcmp(kind, "rule")) {
		json_array_append(json_object_get(chain, "rules"), object);
	} else if (!strcmp(kind, "set") || !strcmp(kind, "map")) {
		json_object_set(table, formatted("@%s", name),
				json_object_get(object, "elem"));
	}
}

struct ruleset nftables_parse(const char *text, enum family family,
			      json_t *skipped)
{
	json_auto_t *json = json_loads(text, 0, NULL);
	json_t *tables = json_object();

	field_for_each(entry, json, "nftables") {
		const char *kind =
			json_object_iter_key(json_object_iter(entry)) ?: "";
		json_t *object = json_object_get(entry, kind);
		const char *name = field_text(object, "table");
		struct string key = string_format(
			"%s %s", field_text(object, "family"), name);

		if (!field_is(object, "family", "inet") &&
		    (!field_is(object, "family",
			       family == FAMILY_IPV4 ? "ip" : "ip6") ||
		     json_object_get(skipped, name)))
			continue;
		if (!json_object_get(tables, key.text))
			json_object_set_new(tables, key.text, json_object());
		table_add_object(json_object_get(tables, key.text), kind,
				 object);
	}
	return (struct ruleset){ tables, rule_apply };
}
