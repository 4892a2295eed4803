// SPDX-License-Identifier: GPL-2.0-only
/* Traces a packet through the rules that iptables-save prints. */
#include <stdlib.h>
#include <strings.h>

#include "marasctl/doctor/ruleset.h"
#include "marasctl/field.h"

#define RULE_MAX_BYTES 2048

struct walk {
	json_t *chains;
	const struct test_packet *packet;
	struct drop_site *drop;
};

json_t *iptables_parse(char *text)
{
	json_t *tables = json_object(), *chains = NULL;
	char name[64], policy[16], *line;

	while ((line = strsep(&text, "\n"))) {
		if (sscanf(line, "*%63s", name) == 1) {
			json_object_set_new(tables, name, json_object());
			chains = json_object_get(tables, name);
		} else if (sscanf(line, ":%63s %15s", name, policy) == 2) {
			json_object_set_new(chains, name,
					    json_pack("{ss s[]}", "policy",
						      policy, "rules"));
		} else if (sscanf(line, "-A %63s", name) == 1) {
			json_array_append_new(
				json_object_get(json_object_get(chains, name),
						"rules"),
				json_string_nocheck(line));
		}
	}
	return tables;
}

/* Cuts the next word off *@rest. Comments and prefixes are in double quotes. */
static char *next_word(char **rest)
{
	char *word = *rest + strspn(*rest, " "), *end = word;
	bool is_quoted = false;

	for (; *end && (is_quoted || *end != ' '); end++) {
		if (*end == '\\' && end[1])
			end++;
		else if (*end == '"')
			is_quoted = !is_quoted;
	}
	*rest = *end ? end + 1 : end;
	*end = '\0';
	return word;
}

static bool is_one_of(const char *word, const char *list)
{
	size_t length = strlen(word);

	for (; list; list = strchr(list, ',') ? strchr(list, ',') + 1 : NULL)
		if (strncasecmp(list, word, length) == 0 &&
		    (list[length] == ',' || !list[length]))
			return true;
	return false;
}

static bool port_is_in(unsigned int port, char *list)
{
	for (char *range, *end; (range = strsep(&list, ","));) {
		unsigned long low = strtoul(range, &end, 10);

		if (port >= low &&
		    port <= (*end == ':' ? strtoul(end + 1, NULL, 10) : low))
			return true;
	}
	return false;
}

static bool address_is_in(const struct address *address, const char *text)
{
	struct prefix prefix;

	return prefix_parse(&prefix, text) && prefix_contains(&prefix, address);
}

/* 1 or 0; -1 if the test is not known. */
static int option_matches(const struct test_packet *packet, const char *option,
			  char *value)
{
	if (is_one_of(option, "-m,--comment"))
		return 1;
	if (strcmp(option, "-i") == 0)
		return interface_matches(packet->in, value, '+');
	if (strcmp(option, "-o") == 0)
		return interface_matches(packet->out, value, '+');
	if (strcmp(option, "-s") == 0)
		return address_is_in(&packet->source, value);
	if (strcmp(option, "-d") == 0)
		return address_is_in(&packet->destination, value);
	if (strcmp(option, "-p") == 0)
		return strcmp(packet->protocol, value) == 0;
	if (is_one_of(option, "--sport,--dport,--sports,--dports,--ports"))
		return port_is_in(packet->port, value);
	if (is_one_of(option, "--state,--ctstate"))
		return is_one_of(packet->state, value);
	if (is_one_of(option, "--dst-type,--pkt-type"))
		return is_one_of(packet_destination_type(packet), value);
	return -1;
}

/* The target of a rule that matches, or NULL. Cuts @rest up. */
static const char *rule_target(const struct test_packet *packet, char *rest,
			       bool *is_goto)
{
	next_word(&rest);
	next_word(&rest);
	while (*rest) {
		const char *option = next_word(&rest);
		bool is_negated = strcmp(option, "!") == 0;
		char *value;

		if (is_negated)
			option = next_word(&rest);
		value = next_word(&rest);
		*is_goto = strcmp(option, "-g") == 0;
		if (*is_goto || strcmp(option, "-j") == 0)
			return value;
		if (option_matches(packet, option, value) != !is_negated)
			return NULL;
	}
	return NULL;
}

static enum verdict walk_chain(struct walk *walk, const char *name, int depth)
{
	json_t *chain = json_object_get(walk->chains, name), *rule;
	char line[RULE_MAX_BYTES];
	size_t i;

	if (!chain || depth > FIREWALL_MAX_DEPTH)
		return VERDICT_CONTINUE;
	json_array_foreach(json_object_get(chain, "rules"), i, rule) {
		enum verdict verdict;
		const char *target;
		bool is_goto;

		snprintf(line, sizeof(line), "%s", json_string_value(rule));
		target = rule_target(walk->packet, line, &is_goto);
		if (!target)
			continue;
		if (strcmp(target, "ACCEPT") == 0)
			return VERDICT_ACCEPT;
		if (strcmp(target, "RETURN") == 0)
			break;
		if (!strcmp(target, "DROP") || !strcmp(target, "REJECT")) {
			walk->drop->rule = rule;
			return VERDICT_DROP;
		}
		verdict = walk_chain(walk, target, depth + 1);
		if (verdict != VERDICT_CONTINUE || is_goto)
			return verdict;
	}
	return VERDICT_CONTINUE;
}

bool iptables_drops(json_t *tables, const struct test_packet *packet,
		    struct drop_site *drop)
{
	struct walk walk = { .packet = packet, .drop = drop };
	const char *table, *name;
	json_t *chain;

	json_object_foreach(tables, table, walk.chains) {
		json_object_foreach(walk.chains, name, chain) {
			const char *policy = field_text(chain, "policy");
			enum verdict verdict;

			if (*policy == '-' || !packet_passes_hook(packet, name))
				continue;
			*drop = (struct drop_site){
				.table = table,
				.base_chain = name,
				.is_before_routing = !strcmp(name,
							     "PREROUTING"),
			};
			verdict = walk_chain(&walk, name, 0);
			if (verdict == VERDICT_DROP ||
			    (verdict == VERDICT_CONTINUE &&
			     strcmp(policy, "DROP") == 0))
				return true;
		}
	}
	return false;
}
