// SPDX-License-Identifier: GPL-2.0-only
/* Reads the rules that iptables-save prints, and applies them to a packet. */
#include <stdlib.h>
#include <strings.h>

#include "marasctl/doctor/ruleset.h"
#include "marasctl/util/format.h"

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

/* Returns 1 or 0, or -1 if the test is not known. */
static int option_matches(const struct test_packet *packet, const char *option,
			  char *value)
{
	if (is_one_of(option, "-A,-m,--comment"))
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

static enum verdict target_verdict(const char *name)
{
	if (!strcmp(name, "ACCEPT"))
		return VERDICT_ACCEPT;
	if (!strcmp(name, "DROP") || !strcmp(name, "REJECT"))
		return VERDICT_DROP;
	return strcmp(name, "RETURN") ? VERDICT_JUMP : VERDICT_RETURN;
}

static enum verdict rule_apply(const struct test_packet *packet, json_t *table,
			       json_t *rule, json_t **target)
{
	struct string line = string_format("%s", json_string_value(rule));

	for (char *rest = line.text; *rest;) {
		const char *option = next_word(&rest);
		bool is_negated = strcmp(option, "!") == 0;
		char *value;

		if (is_negated)
			option = next_word(&rest);
		value = next_word(&rest);
		if (!strcmp(option, "-j") || !strcmp(option, "-g")) {
			*target = json_object_get(table, value);
			return option[1] == 'g' ? VERDICT_GOTO :
						  target_verdict(value);
		}
		if (option_matches(packet, option, value) != !is_negated)
			break;
	}
	return VERDICT_CONTINUE;
}

struct ruleset iptables_parse(char *text)
{
	char table_name[64] = "", name[64], policy[16], *line;
	json_t *tables = json_object(), *table = NULL;

	while ((line = strsep(&text, "\n"))) {
		if (sscanf(line, "*%63s", table_name) == 1) {
			json_object_set_new(tables, table_name, json_object());
			table = json_object_get(tables, table_name);
		} else if (sscanf(line, ":%63s %15s", name, policy) == 2) {
			/* Only a built-in chain has a policy, and it is named for its hook. */
			json_object_set_new(
				table, name,
				json_pack("{ss ss ss ss s[]}", "table",
					  table_name, "name", name, "hook",
					  *policy == '-' ? "" : name, "policy",
					  policy, "rules"));
		} else if (sscanf(line, "-A %63s", name) == 1) {
			json_array_append_new(
				json_object_get(json_object_get(table, name),
						"rules"),
				json_string_nocheck(line));
		}
	}
	return (struct ruleset){ tables, rule_apply };
}
