// SPDX-License-Identifier: GPL-2.0-only
/* Parses, prints and matches the lists of prefixes. */
#include "marasd/config/gateway_settings.h"

#include <strings.h>

#define SEPARATORS " \t,\""

static const struct {
	const char *name, *help;
} lists[PREFIX_LISTS] = {
	[PREFIXES_ANNOUNCE] = { "announce",
				"offer the mesh a LAN, or with 0.0.0.0/0 or ::/0 the uplink" },
	[PREFIXES_ACCEPT] = { "accept",
			      "use what is announced within it, even before the host's uplink" },
	[PREFIXES_REFUSE] = { "refuse",
			      "do not use what is announced within it; relaying goes on" },
};

struct prefix_list *gateway_settings_find(struct gateway_settings *settings,
					  const char *name)
{
	for (size_t i = 0; i < PREFIX_LISTS; i++)
		if (strcasecmp(lists[i].name, name) == 0)
			return &settings->lists[i];
	return NULL;
}

static int prefix_read(struct prefix *prefix, const char *word, bool is_offer,
		       struct error *error)
{
	struct prefix network;
	const char *fault;

	if (!prefix_parse(prefix, word))
		return error_set(
			error,
			"\"%s\" is no prefix; write one like 192.168.1.0/24, 0.0.0.0/0 or ::/0",
			word);
	network = prefix_network(prefix);
	if (!prefix_equal(prefix, &network))
		return error_set(error,
				 "%s has bits set past its length; write %s/%u",
				 word, address_string(&network.address),
				 network.bits);
	fault = is_offer ? gateway_prefix_fault(prefix, NULL) : NULL;
	if (fault)
		return error_set(
			error,
			"%s %s; announce a LAN's prefix, 0.0.0.0/0 or ::/0",
			word, fault);
	return 0;
}

static int prefix_list_add(struct prefix_list *list,
			   const struct prefix *prefix, struct error *error)
{
	for (size_t i = 0; i < list->count; i++)
		if (prefix_equal(&list->prefixes[i], prefix))
			return 0;
	if (list->count == GATEWAY_MAX_PREFIXES)
		return error_set(error, "too many prefixes; give at most %d",
				 GATEWAY_MAX_PREFIXES);
	list->prefixes[list->count++] = *prefix;
	return 0;
}

int gateway_settings_add(struct gateway_settings *settings, const char *name,
			 const char *text, struct error *error)
{
	struct prefix_list *list = gateway_settings_find(settings, name);
	bool is_offer = list == &settings->lists[PREFIXES_ANNOUNCE];

	text += strspn(text, SEPARATORS);
	do {
		size_t length = strcspn(text, SEPARATORS);
		struct prefix prefix;
		char word[64];

		snprintf(word, sizeof(word), "%.*s", (int)length, text);
		if (prefix_read(&prefix, word, is_offer, error) ||
		    prefix_list_add(list, &prefix, error))
			return error_prefix(error, "%s: ", name);
		text += length + strspn(text + length, SEPARATORS);
	} while (*text);
	return 0;
}

/* The length of the longest that covers it, or -1. */
static int prefix_list_match(const struct prefix_list *list,
			     const struct prefix *prefix)
{
	int bits = -1;

	for (size_t i = 0; i < list->count; i++)
		if (prefix_covers(&list->prefixes[i], prefix) &&
		    (int)list->prefixes[i].bits > bits)
			bits = (int)list->prefixes[i].bits;
	return bits;
}

enum prefix_policy gateway_settings_judge(
	const struct gateway_settings *settings, const struct prefix *prefix)
{
	int accept = prefix_list_match(&settings->lists[PREFIXES_ACCEPT],
				       prefix);
	int refuse = prefix_list_match(&settings->lists[PREFIXES_REFUSE],
				       prefix);

	if (accept > refuse)
		return POLICY_ACCEPT;
	return refuse < 0 ? POLICY_NONE : POLICY_REFUSE;
}

void gateway_settings_print_help(FILE *out)
{
	for (size_t i = 0; i < PREFIX_LISTS; i++)
		fprintf(out, "  --%s PREFIX\n        %s\n", lists[i].name,
			lists[i].help);
}

void gateway_settings_print(const struct gateway_settings *settings, FILE *out)
{
	for (size_t i = 0; i < PREFIX_LISTS; i++) {
		const struct prefix_list *list = &settings->lists[i];

		for (size_t j = 0; j < list->count; j++)
			fprintf(out, "%s = %s/%u\n", lists[i].name,
				address_string(&list->prefixes[j].address),
				list->prefixes[j].bits);
	}
}
