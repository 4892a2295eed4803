// SPDX-License-Identifier: GPL-2.0-only
/* Traces a packet through the rules, as libnftables-json(5) describes them. */
#include "marasctl/doctor/ruleset.h"
#include "marasctl/field.h"

struct walk {
	json_t *objects;
	const struct test_packet *packet;
	struct drop_site *drop;
};

/* The object of that kind in @entry, if it is of the table that is walked. */
static json_t *table_member(const struct walk *walk, json_t *entry,
			    const char *kind)
{
	json_t *object = json_object_get(entry, kind);

	return field_is(object, "family", walk->drop->family) &&
			       field_is(object, "table", walk->drop->table) ?
		       object :
		       NULL;
}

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

/* What the expression is for this packet; NULL if it has none, or is unknown. */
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

static json_t *named_elements(const struct walk *walk, const char *name)
{
	json_t *entry;
	size_t i;

	json_array_foreach(walk->objects, i, entry) {
		json_t *set = table_member(walk, entry, "set") ?:
				      table_member(walk, entry, "map");

		if (field_is(set, "name", name))
			return json_object_get(set, "elem");
	}
	return NULL;
}

/* The list that a set stands for, or else @pattern itself. */
static json_t *elements_of(const struct walk *walk, json_t *pattern)
{
	const char *name = json_string_value(pattern);

	if (name && *name == '@')
		return named_elements(walk, name + 1);
	return json_object_get(pattern, "set") ?: pattern;
}

static bool element_matches(json_t *value, json_t *element)
{
	const char *text = json_string_value(value), *network;
	json_int_t low, high;
	struct address address;
	struct prefix prefix;

	if (!json_unpack(element, "{s[II]}", "range", &low, &high))
		return json_integer_value(value) >= low &&
		       json_integer_value(value) <= high;
	if (!json_unpack(element, "{s{ss si}}", "prefix", "addr", &network,
			 "len", &prefix.bits))
		return text && address_parse(&address, text) &&
		       address_parse(&prefix.address, network) &&
		       prefix_contains(&prefix, &address);
	if (text && json_is_string(element))
		return interface_matches(text, json_string_value(element), '*');
	return json_equal(value, element);
}

static bool match_holds(const struct walk *walk, json_t *match)
{
	json_t *value = expression_value(walk->packet,
					 json_object_get(match, "left"));
	json_t *right = elements_of(walk, json_object_get(match, "right"));
	json_t *element;
	bool found;
	size_t i;

	if (!value)
		return false;
	found = element_matches(value, right);
	json_array_foreach(right, i, element)
		found |= element_matches(value, element);
	json_decref(value);
	if (field_is(match, "op", "!="))
		return !found;
	return found &&
	       (field_is(match, "op", "==") || field_is(match, "op", "in"));
}

/* The verdict statement that a map has for this packet, or NULL. */
static json_t *map_choose(const struct walk *walk, json_t *map)
{
	json_t *value = expression_value(walk->packet,
					 json_object_get(map, "key"));
	json_t *pairs = elements_of(walk, json_object_get(map, "data"));
	json_t *pair, *chosen = NULL;
	size_t i;

	json_array_foreach(pairs, i, pair)
		if (value && element_matches(value, json_array_get(pair, 0)))
			chosen = json_array_get(pair, 1);
	json_decref(value);
	return chosen;
}

/* The last statement of a rule, if this packet gets that far. */
static json_t *rule_outcome(const struct walk *walk, json_t *rule)
{
	json_t *statement, *last = NULL;
	size_t i;

	json_array_foreach(json_object_get(rule, "expr"), i, statement) {
		json_t *match = json_object_get(statement, "match");
		json_t *map = json_object_get(statement, "vmap");

		if ((match && !match_holds(walk, match)) ||
		    json_object_get(statement, "limit") ||
		    json_object_get(statement, "quota") ||
		    json_object_get(statement, "xt"))
			return NULL;
		last = map ? map_choose(walk, map) : statement;
	}
	return last;
}

static enum verdict walk_chain(struct walk *walk, const char *name, int depth)
{
	json_t *entry;
	size_t i;

	json_array_foreach(walk->objects, i, entry) {
		json_t *rule = table_member(walk, entry, "rule");
		json_t *outcome, *jump;
		enum verdict verdict;

		if (!field_is(rule, "chain", name))
			continue;
		outcome = rule_outcome(walk, rule);
		if (json_object_get(outcome, "accept"))
			return VERDICT_ACCEPT;
		if (json_object_get(outcome, "return"))
			break;
		if (json_object_get(outcome, "drop") ||
		    json_object_get(outcome, "reject")) {
			walk->drop->chain = name;
			walk->drop->rule = json_object_get(rule, "handle");
			return VERDICT_DROP;
		}
		jump = json_object_get(outcome, "jump") ?:
			       json_object_get(outcome, "goto");
		if (!jump || depth == FIREWALL_MAX_DEPTH)
			continue;
		verdict = walk_chain(walk, field_text(jump, "target"),
				     depth + 1);
		if (verdict != VERDICT_CONTINUE ||
		    json_object_get(outcome, "goto"))
			return verdict;
	}
	return VERDICT_CONTINUE;
}

static bool chain_sees(json_t *chain, json_t *skipped,
		       const struct test_packet *packet)
{
	if (!packet_passes_hook(packet, field_text(chain, "hook")))
		return false;
	return field_is(chain, "family", "inet") ||
	       (field_is(chain, "family",
			 packet_is_ipv4(packet) ? "ip" : "ip6") &&
		!json_object_get(skipped, field_text(chain, "table")));
}

bool nftables_drops(json_t *ruleset, json_t *skipped,
		    const struct test_packet *packet, struct drop_site *drop)
{
	struct walk walk = { json_object_get(ruleset, "nftables"), packet,
			     drop };
	json_t *entry;
	size_t i;

	json_array_foreach(walk.objects, i, entry) {
		json_t *chain = json_object_get(entry, "chain");
		enum verdict verdict;

		if (!chain_sees(chain, skipped, packet))
			continue;
		*drop = (struct drop_site){
			.family = field_text(chain, "family"),
			.table = field_text(chain, "table"),
			.base_chain = field_text(chain, "name"),
			.is_before_routing = field_is(chain, "hook",
						      "prerouting"),
		};
		verdict = walk_chain(&walk, drop->base_chain, 0);
		if (verdict == VERDICT_DROP ||
		    (verdict == VERDICT_CONTINUE &&
		     field_is(chain, "policy", "drop")))
			return true;
	}
	return false;
}
