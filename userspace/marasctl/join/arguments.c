// SPDX-License-Identifier: GPL-2.0-only
/* Parses the arguments of "marasctl join", and builds the command line of marasd. */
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

static void record_arg(struct join *join, const char *word)
{
	json_array_append_new(join->args, json_string(word));
}

static int pass_arg(struct join *join, const char *word, struct error *error)
{
	if (json_array_size(join->daemon_args) == TASK_MAX_ARGS)
		return error_set(
			error,
			"marasd can be given %d arguments; put the rest in a file, and add \"-- --config FILE\"",
			TASK_MAX_ARGS);
	if (json_array_append_new(join->daemon_args, json_string(word)))
		return error_set(error, "\"%.40s\" is not UTF-8", word);
	return 0;
}

static int pass_flag(struct join *join, const char *flag, const char *value,
		     struct error *error)
{
	return pass_arg(join, flag, error) ?: pass_arg(join, value, error);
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

/* Reads the flag at *@args, and moves on to its value if that is a separate argument. */
static int read_flag(struct join *join, char ***args, struct error *error)
{
	const char *word = **args, *value;
	size_t length = strcspn(word, "=");
	char path[PATH_MAX];

	for (const struct flag *flag = flags; flag->name; flag++) {
		if (strlen(flag->name) != length ||
		    strncmp(flag->name, word, length) != 0)
			continue;
		value = word[length] ? word + length + 1 : *++*args;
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
		record_arg(join, flag->name);
		record_arg(join, value);
		return flag->read(join, flag->name, value, error);
	}
	return argument_reject(word, error);
}

static int read_args(struct join *join, char **args, struct error *error)
{
	bool is_for_daemon = false;

	for (int failed = 0; *args; args++) {
		if (is_for_daemon || **args != '-' || !strcmp(*args, "--"))
			record_arg(join, *args);
		if (is_for_daemon)
			failed = pass_arg(join, *args, error);
		else if (strcmp(*args, "--") == 0)
			is_for_daemon = true;
		else if (**args == '-')
			failed = read_flag(join, &args, error);
		else if (!join->interface)
			join->interface = *args;
		else if (!join->name)
			join->name = *args;
		else
			failed = argument_reject(*args, error);
		if (failed)
			return -1;
	}
	return 0;
}

int join_parse(struct join *join, char **args, struct error *error)
{
	struct join_family *ipv4 = &join->families[FAMILY_IPV4];
	struct join_family *ipv6 = &join->families[FAMILY_IPV6];

	join->args = json_array();
	join->daemon_args = json_pack("[s]", "marasd");
	ipv4->is_used = !args_take_flag(args, "--ipv6-only");
	ipv6->is_used = !args_take_flag(args, "--ipv4-only");
	if (!ipv4->is_used || !ipv6->is_used)
		record_arg(join, ipv4->is_used ? "--ipv4-only" : "--ipv6-only");
	if (read_args(join, args, error))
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
		       pass_arg(join, join->interface, error);
}
