// SPDX-License-Identifier: GPL-2.0-only
/* Follows a packet through the chains of either kind of firewall. */
#include "marasctl/doctor/ruleset.h"

#include <strings.h>

/* The kernel allows no deeper jumps. */
#define MAX_DEPTH 16

static bool packet_passes_hook(const struct test_packet *packet,
			       const char *hook)
{
	return strcasecmp(hook, packet->hook) == 0 ||
	       (*packet->in && strcasecmp(hook, "prerouting") == 0) ||
	       (*packet->out && strcasecmp(hook, "postrouting") == 0);
}

const char *packet_destination_type(const struct test_packet *packet)
{
	uint8_t first = address_bytes(&packet->destination)[0];

	if (address_family(&packet->destination) == FAMILY_IPV4 ?
		    first >> 4 == 0xe :
		    first == 0xff)
		return "multicast";
	return *packet->out ? "unicast" : "local";
}

bool interface_matches(const char *name, const char *pattern, char wildcard)
{
	size_t length = strlen(pattern);

	if (length && pattern[length - 1] == wildcard)
		return strncmp(name, pattern, length - 1) == 0;
	return strcmp(name, pattern) == 0;
}

static enum verdict chain_walk(const struct ruleset *ruleset,
			       const struct test_packet *packet, json_t *table,
			       json_t *chain, int depth, struct drop_site *drop)
{
	field_for_each(rule, chain, "rules") {
		json_t *target = NULL;
		enum verdict verdict = ruleset->apply(packet, table, rule,
						      &target);
		bool is_last = verdict == VERDICT_GOTO ||
			       verdict == VERDICT_RETURN;

		if (verdict == VERDICT_DROP) {
			drop->chain = chain;
			drop->rule = rule;
		}
		if (target && depth < MAX_DEPTH)
			verdict = chain_walk(ruleset, packet, table, target,
					     depth + 1, drop);
		if (verdict == VERDICT_ACCEPT || verdict == VERDICT_DROP)
			return verdict;
		if (is_last)
			break;
	}
	return VERDICT_CONTINUE;
}

bool ruleset_drops(const struct ruleset *ruleset,
		   const struct test_packet *packet, struct drop_site *drop)
{
	const char *table_name, *chain_name;
	json_t *table, *chain;

	json_object_foreach(ruleset->tables, table_name, table) {
		json_object_foreach(table, chain_name, chain) {
			enum verdict verdict;

			if (!packet_passes_hook(packet,
						field_text(chain, "hook")))
				continue;
			*drop = (struct drop_site){ chain, chain, NULL };
			verdict = chain_walk(ruleset, packet, table, chain, 0,
					     drop);
			if (verdict == VERDICT_DROP ||
			    (verdict == VERDICT_CONTINUE &&
			     !strcasecmp(field_text(chain, "policy"), "drop")))
				return true;
		}
	}
	return false;
}
