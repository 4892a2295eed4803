// SPDX-License-Identifier: GPL-2.0-only
/* Parses the arguments of "marasctl join" into the start of a plan. */
#include <ctype.h>
#include <limits.h>
#include <stdlib.h>

#include "marasctl/join/name.h"
#include "marasctl/join/steps.h"
#include "marasctl/util/command.h"

/* This leaves room for marasd's name, the interfaces and the flags that join adds. */
#define MAX_DAEMON_FLAGS (TASK_MAX_ARGS - PLAN_MAX_INTERFACES - 3)
/* Broadcasts at this rate reach far, but not over links that are too weak for data. */
#define DEFAULT_BROADCAST_KBPS 12000

enum {
	FLAG_NO_VALUE = 1 << 0,
	FLAG_NAMES_FILE = 1 << 1,
	/* The file is read here and now, so it may be a pipe. */
	FLAG_TAKES_PIPE = 1 << 2,
	FLAG_NEEDS_RADIO = 1 << 3,
};

struct flag {
	const char *name;
	int (*read)(struct join *join, const char *flag, const char *value,
		    struct error *error);
	unsigned int traits;
};

/* Returns the plan's own copy of @word, or NULL. */
static const char *record_arg(struct join *join, const char *word,
			      struct error *error)
{
	json_t *copy = json_string(word);

	if (json_array_append_new(join->plan.args, copy) == 0)
		return json_string_value(copy);
	error_set(error, "\"%.40s\" is not UTF-8", word);
	return NULL;
}

static int pass_arg(struct join *join, const char *word, struct error *error)
{
	if (json_array_size(join->plan.daemon_flags) == MAX_DAEMON_FLAGS)
		return error_set(
			error,
			"marasd can be given %d arguments; put the rest in a file, and add \"-- --config FILE\"",
			MAX_DAEMON_FLAGS);
	json_array_append_new(join->plan.daemon_flags, json_string(word));
	return 0;
}

static int pass_flag(struct join *join, const char *flag, const char *value,
		     struct error *error)
{
	return pass_arg(join, flag, error) ?: pass_arg(join, value, error);
}

static int read_channels(struct join *join, const char *flag, const char *value,
			 struct error *error)
{
	struct string list = string_format("%s", value);

	join->channel_count = 0;
	for (char *rest = list.text; rest;) {
		if (join->channel_count == PLAN_MAX_INTERFACES)
			return error_set(
				error,
				"%s takes one channel for each radio, and so %d at most",
				flag, PLAN_MAX_INTERFACES);
		if (wifi_parse_channel(strsep(&rest, ","),
				       &join->channels[join->channel_count++],
				       error))
			return -1;
	}
	return 0;
}

/* @choices are separated by "|". */
static int check_choice(const char *flag, const char *value,
			const char *choices, struct error *error)
{
	if (!strchr(value, '|') &&
	    strstr(formatted("|%s|", choices), formatted("|%s|", value)))
		return 0;
	return error_set(error, "%s takes %s, not \"%.40s\"", flag, choices,
			 value);
}

static int read_link(struct join *join, const char *flag, const char *value,
		     struct error *error)
{
	if (check_choice(flag, value, "ibss|mesh", error))
		return -1;
	join->plan.link = strcmp(value, "mesh") == 0 ? WIFI_MESH : WIFI_IBSS;
	return 0;
}

static int read_width(struct join *join, const char *flag, const char *value,
		      struct error *error)
{
	if (check_choice(flag, value, "20|40|80", error))
		return -1;
	join->plan.width_mhz = strtoul(value, NULL, 10);
	return 0;
}

static int read_rate(struct join *join, const char *flag, const char *value,
		     struct error *error)
{
	if (check_choice(flag, value, "1|2|5.5|11|6|9|12|18|24|36|48|54",
			 error))
		return -1;
	join->plan.broadcast_kbps = 1000 * strtod(value, NULL);
	return 0;
}

static int read_country(struct join *join, const char *flag, const char *value,
			struct error *error)
{
	const unsigned char *code = (const void *)value;

	if (!isalpha(code[0]) || !isalpha(code[1]) || code[2])
		return error_set(
			error,
			"%s takes a code of two letters, such as DE or US, not \"%.40s\"",
			flag, value);
	join->plan.country[0] = toupper(code[0]);
	join->plan.country[1] = toupper(code[1]);
	return 0;
}

static int read_passphrase(struct join *join, const char *flag,
			   const char *value, struct error *error)
{
	if (join->passphrase_file || join->must_ask_passphrase)
		return error_set(
			error,
			"a mesh has one passphrase; give --passphrase-file or --ask-passphrase, once");
	join->passphrase_file = value;
	join->must_ask_passphrase = !value;
	return 0;
}

static int read_persist(struct join *join, const char *flag, const char *value,
			struct error *error)
{
	join->plan.is_persistent = true;
	return 0;
}

static int read_only(struct join *join, const char *flag, const char *value,
		     struct error *error)
{
	bool is_ipv4 = strcmp(flag, "--ipv4-only") == 0;

	join->plan.families[is_ipv4 ? FAMILY_IPV6 : FAMILY_IPV4].is_used =
		false;
	return 0;
}

static int read_address(struct join *join, const char *flag, const char *value,
			struct error *error)
{
	bool is_fixed = strcmp(flag, "--address") == 0;
	struct plan_family *family;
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
	family = &join->plan.families[address_family(&prefix.address)];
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
	{ "--address", read_address, 0 },
	{ "--announce", pass_flag, 0 },
	{ "--ask-passphrase", read_passphrase, FLAG_NO_VALUE },
	{ "--broadcast-rate", read_rate, FLAG_NEEDS_RADIO },
	{ "--channel", read_channels, FLAG_NEEDS_RADIO },
	{ "--config", pass_flag, FLAG_NAMES_FILE },
	{ "--country", read_country, FLAG_NEEDS_RADIO },
	{ "--ipv4-only", read_only, FLAG_NO_VALUE },
	{ "--ipv6-only", read_only, FLAG_NO_VALUE },
	{ "--key-file", pass_flag, FLAG_NAMES_FILE },
	{ "--link", read_link, 0 },
	{ "--passphrase-file", read_passphrase,
	  FLAG_NAMES_FILE | FLAG_TAKES_PIPE },
	{ "--persist", read_persist, FLAG_NO_VALUE },
	{ "--prefix", read_address, 0 },
	{ "--protocol", pass_flag, 0 },
	{ "--width", read_width, FLAG_NEEDS_RADIO },
	{ 0 },
};

static int read_value(struct join *join, const struct flag *flag,
		      const char *value, struct error *error)
{
	char path[PATH_MAX];

	if (!value)
		return error_set(error,
				 "%s has no value; see \"marasctl --help\"",
				 flag->name);
	/* marasd runs in another directory, and so may a repeated join. */
	if (flag->traits & FLAG_NAMES_FILE) {
		if (realpath(value, path))
			value = path;
		else if (!(flag->traits & FLAG_TAKES_PIPE) ||
			 access(value, R_OK))
			return error_set(error, "cannot read %s: %m", value);
	}
	value = record_arg(join, value, error);
	return value ? flag->read(join, flag->name, value, error) : -1;
}

/* Reads the flag at *@args, and moves on to its value if that is a separate argument. */
static int read_flag(struct join *join, char ***args, struct error *error)
{
	const char *word = **args;
	size_t length = strcspn(word, "=");

	for (const struct flag *flag = flags; flag->name; flag++) {
		if (strlen(flag->name) != length ||
		    strncmp(flag->name, word, length) != 0)
			continue;
		record_arg(join, flag->name, NULL);
		if (flag->traits & FLAG_NEEDS_RADIO)
			join->radio_flag = flag->name;
		if (!(flag->traits & FLAG_NO_VALUE))
			return read_value(join, flag,
					  word[length] ? word + length + 1 :
							 *++*args,
					  error);
		if (word[length])
			return error_set(error,
					 "%s takes no value; remove the rest",
					 flag->name);
		return flag->read(join, flag->name, NULL, error);
	}
	/* The value may be a secret that was given to a flag that does not exist. */
	return argument_reject(formatted("%.*s", (int)length, word), error);
}

static int add_interface(struct plan *plan, const char *name,
			 struct error *error)
{
	if (plan->interface_count == PLAN_MAX_INTERFACES)
		return error_set(
			error,
			"join takes %d interfaces at most; set more up by hand, and give them to marasd",
			PLAN_MAX_INTERFACES);
	if (!*name || strlen(name) >= IF_NAMESIZE)
		return error_set(
			error,
			"there is no interface \"%.40s\"; name the interfaces first, and the mesh last",
			name);
	snprintf(plan->interfaces[plan->interface_count++].name, IF_NAMESIZE,
		 "%s", name);
	return 0;
}

/* Of the words that are no flags, the last is the mesh's name. */
static int read_args(struct join *join, char **args, const char **name,
		     struct error *error)
{
	bool is_for_daemon = false;

	for (int failed = 0; *args; args++) {
		if (!is_for_daemon && **args == '-' && strcmp(*args, "--")) {
			failed = read_flag(join, &args, error);
		} else if (!record_arg(join, *args, error)) {
			failed = -1;
		} else if (is_for_daemon) {
			failed = pass_arg(join, *args, error);
		} else if (**args == '-') {
			is_for_daemon = true;
		} else {
			if (*name)
				failed = add_interface(&join->plan, *name,
						       error);
			*name = *args;
		}
		if (failed)
			return -1;
	}
	return 0;
}

int join_parse(struct join *join, char **args, struct error *error)
{
	struct plan *plan = &join->plan;
	struct plan_family *ipv4 = &plan->families[FAMILY_IPV4];
	struct plan_family *ipv6 = &plan->families[FAMILY_IPV6];
	const char *name = NULL;

	plan->args = json_array();
	plan->daemon_flags = json_array();
	plan->broadcast_kbps = DEFAULT_BROADCAST_KBPS;
	ipv4->is_used = true;
	ipv6->is_used = true;
	if (read_args(join, args, &name, error))
		return -1;
	if (!name || !plan->interface_count)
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
	if (name_check(name, error))
		return -1;
	snprintf(plan->name, sizeof(plan->name), "%s", name);
	return 0;
}
