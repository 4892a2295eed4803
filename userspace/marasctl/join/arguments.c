// SPDX-License-Identifier: GPL-2.0-only
/* Parses the words of "marasctl join", and builds the command line of marasd. */
#include <limits.h>
#include <stdlib.h>

#include "marasctl/command.h"
#include "marasctl/join/name.h"
#include "marasctl/join/steps.h"

struct flag {
	const char *name;
	int (*read)(struct join *join, const char *flag, const char *value,
		    struct error *error);
	bool names_file;
};

static void keep_word(struct join *join, const char *word)
{
	json_array_append_new(join->words, json_string(word));
}

static int pass_word(struct join *join, const char *word, struct error *error)
{
	if (json_array_size(join->daemon_words) == JOIN_MAX_DAEMON_WORDS)
		return error_set(
			error,
			"marasd can be given %d words; put the rest in a file, and add \"-- --config FILE\"",
			JOIN_MAX_DAEMON_WORDS);
	if (json_array_append_new(join->daemon_words, json_string(word)))
		return error_set(error, "\"%.40s\" is not UTF-8", word);
	return 0;
}

static int pass_flag(struct join *join, const char *flag, const char *value,
		     struct error *error)
{
	return pass_word(join, flag, error) ?: pass_word(join, value, error);
}

static int read_channel(struct join *join, const char *flag, const char *value,
			struct error *error)
{
	return wifi_parse_channel(value, &join->channel, error);
}

static int read_address(struct join *join, const char *flag, const char *value,
			struct error *error)
{
	bool is_fixed = strcmp(flag, "--address") == 0;
	struct join_family *family;
	struct prefix prefix;

	if (!strchr(value, '/') || !prefix_parse(&prefix, value) ||
	    !prefix.bits ||
	    prefix.bits + 2 > 8 * address_length(&prefix.address) ||
	    (is_fixed && !prefix_has_host(&prefix, &prefix.address)))
		return error_set(
			error,
			"%s takes the likes of %s, with room for other nodes, not \"%.60s\"",
			flag, is_fixed ? "192.0.2.7/24" : "192.0.2.0/24",
			value);
	family = &join->families[address_family(&prefix.address)];
	if (family->address.bits)
		return error_set(
			error,
			"%s is a second choice for its family; give one for IPv4 and one for IPv6 at most",
			value);
	family->address = prefix;
	family->is_fixed = is_fixed;
	return 0;
}

static const struct flag flags[] = {
	{ "--address", read_address, false },
	{ "--announce", pass_flag, false },
	{ "--channel", read_channel, false },
	{ "--config", pass_flag, true },
	{ "--key-file", pass_flag, true },
	{ "--prefix", read_address, false },
	{ "--protocol", pass_flag, false },
	{ 0 },
};

/* Reads the flag at *@words, and moves on to its value if that is a word. */
static int read_flag(struct join *join, char ***words, struct error *error)
{
	const char *word = **words, *value;
	size_t length = strcspn(word, "=");
	char path[PATH_MAX];

	for (const struct flag *flag = flags; flag->name; flag++) {
		if (strlen(flag->name) != length ||
		    strncmp(flag->name, word, length) != 0)
			continue;
		value = word[length] ? word + length + 1 : *++*words;
		if (!value)
			return error_set(
				error,
				"%s has no value; see \"marasctl --help\"",
				word);
		/* marasd runs in another directory. */
		if (flag->names_file && !realpath(value, path))
			return error_set(error, "cannot read %s: %m", value);
		if (flag->names_file)
			value = path;
		keep_word(join, flag->name);
		keep_word(join, value);
		return flag->read(join, flag->name, value, error);
	}
	return word_refuse(word, error);
}

static int read_words(struct join *join, char **words, struct error *error)
{
	bool is_for_daemon = false;

	for (int failed = 0; *words; words++) {
		if (is_for_daemon || **words != '-' || !strcmp(*words, "--"))
			keep_word(join, *words);
		if (is_for_daemon)
			failed = pass_word(join, *words, error);
		else if (strcmp(*words, "--") == 0)
			is_for_daemon = true;
		else if (**words == '-')
			failed = read_flag(join, &words, error);
		else if (!join->interface)
			join->interface = *words;
		else if (!join->name)
			join->name = *words;
		else
			failed = word_refuse(*words, error);
		if (failed)
			return -1;
	}
	return 0;
}

int join_parse(struct join *join, char **words, struct error *error)
{
	struct join_family *ipv4 = &join->families[FAMILY_IPV4];
	struct join_family *ipv6 = &join->families[FAMILY_IPV6];

	join->words = json_array();
	join->daemon_words = json_pack("[s]", "marasd");
	ipv4->is_used = !words_take(words, "--ipv6-only");
	ipv6->is_used = !words_take(words, "--ipv4-only");
	if (!ipv4->is_used || !ipv6->is_used)
		keep_word(join, ipv4->is_used ? "--ipv4-only" : "--ipv6-only");
	if (read_words(join, words, error))
		return -1;
	if (!join->interface || !join->name)
		return error_set(
			error,
			"join needs a radio and the mesh's name, as in \"marasctl join wlan0 picnic\"");
	if (!ipv4->is_used && !ipv6->is_used)
		return error_set(
			error,
			"--ipv4-only and --ipv6-only leave nothing; give one at most");
	if ((!ipv4->is_used && ipv4->address.bits) ||
	    (!ipv6->is_used && ipv6->address.bits))
		return error_set(
			error,
			"an address was given for the family that is left out; remove one of the two flags");
	return name_check(join->name, error) ?:
		       pass_word(join, join->interface, error);
}
