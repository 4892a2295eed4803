// SPDX-License-Identifier: GPL-2.0-only
/* Sets, compares and prints the daemon's options. */
#include "marasd/config/options.h"

#include <limits.h>
#include <stdlib.h>
#include <strings.h>
#include <unistd.h>

#include "marasd/config/protocols.h"
#include "marasd/linux/log.h"

#define SETTING(name, ...) PARAMETER(name, struct daemon_settings, __VA_ARGS__)

const struct parameter daemon_parameters[] = {
	SETTING("ipv4", ipv4, true, 0, 1, "route the interfaces' IPv4 prefix"),
	SETTING("ipv6", ipv6, true, 0, 1, "route the interfaces' IPv6 prefix"),
	SETTING("wait", wait, false, 0, 1,
		"wait for an interface, address or module that is missing at the start"),
	SETTING("key-optional", key_optional, false, 0, 1,
		"with keys, also route with nodes that have none yet"),
	SETTING("linger-ms", linger_ms, 10000, 0, MARAS_MAX_DELAY_MS,
		"how long the module goes on forwarding if marasd is killed"),
	SETTING("multicast-rate", multicast_rate, 16000, 0,
		MARAS_MAX_MULTICAST_RATE,
		"bytes of multicast and broadcast to relay in a second; 0 leaves them alone"),
	SETTING("history-interval-s", history_interval_s, 900, 1, 604800,
		"the least time between writes of a protocol's history"),
	SETTING("record-size-mb", record_size_mb, 256, 1, 2000,
		"the most that the record takes on the disk"),
	SETTING("seed", seed, 0, 0, UINT32_MAX,
		"of the protocol's random numbers; 0 takes one from the kernel"),
	{ 0 },
};

static const struct path_option {
	const char *name;
	size_t offset;
	const char *wanted;
} path_options[] = {
	{ "key-file", offsetof(struct options, key_file),
	  "a file from \"marasctl genkey\"" },
	{ "agent-keys", offsetof(struct options, agent_keys),
	  "a file from \"marasctl agent pubkey\"" },
	{ "state-dir", offsetof(struct options, state_dir), "a directory" },
	{ "record", offsetof(struct options, record), "a directory" },
	{ 0 },
};

static char **options_path(const struct options *options,
			   const struct path_option *option)
{
	return (char **)((char *)options + option->offset);
}

int options_choose_protocol(struct options *options, const char *name,
			    struct error *error)
{
	options->protocol = protocol_find(name);
	if (options->protocol)
		return 0;
	if (protocols_load(error))
		return error_prefix(
			error,
			"there is no protocol \"%.40s\" in marasd itself, and ",
			name);
	if (strcasecmp(name, "marp") == 0)
		return error_set(
			error,
			"marp needs Lua 5.4, and this marasd was built without it; install that and build again");
	return error_set(
		error,
		"there is no protocol \"%.40s\"; \"marasd --list-protocols\" lists them",
		name);
}

int options_add_interface(struct options *options, const char *name,
			  struct error *error)
{
	if (!*name || strlen(name) >= IF_NAMESIZE)
		return error_set(
			error,
			"\"%.40s\" cannot be an interface's name; \"ip link\" lists them",
			name);
	for (size_t i = 0; i < options->interfaces.count; i++)
		if (strcmp(options->interfaces.names[i], name) == 0)
			return 0;
	if (options->interfaces.count == MARAS_MAX_INTERFACES)
		return error_set(error, "too many interfaces; give at most %d",
				 MARAS_MAX_INTERFACES);
	snprintf(options->interfaces.names[options->interfaces.count++],
		 IF_NAMESIZE, "%s", name);
	return 0;
}

/* An empty name, as from a variable that is not set, must not turn keys off. */
static int path_set(struct options *options, const struct path_option *option,
		    const char *value, struct error *error)
{
	char **path = options_path(options, option);

	if (!*value)
		return error_set(error, "%s has no value; name %s",
				 option->name, option->wanted);
	free(*path);
	*path = strdup(value);
	return *path ? 0 : error_set(error, "out of memory");
}

static int name_set(struct name *name, const char *value, struct error *error)
{
	if (name_parse(name, value))
		return 0;
	return error_set(
		error,
		"\"%.40s\" cannot be a node's name; use up to 63 letters, digits and inner dashes, but not a number or localhost",
		value);
}

struct name options_name(const struct options *options)
{
	char host[HOST_NAME_MAX + 1] = "";

	if (*options->name.text)
		return options->name;
	gethostname(host, sizeof(host) - 1);
	return name_from_host(host);
}

int options_set(struct options *options, const char *name, const char *value,
		struct error *error)
{
	const struct parameter *parameter = parameters_find(daemon_parameters,
							    name);

	if (strcasecmp(name, "name") == 0)
		return name_set(&options->name, value, error);
	for (const struct path_option *path = path_options; path->name; path++)
		if (strcasecmp(name, path->name) == 0)
			return path_set(options, path, value, error);
	if (gateway_settings_is_list(name))
		return gateway_settings_add(&options->gateways, name, value,
					    error);
	if (parameter)
		return parameter_parse(parameter, value, &options->daemon,
				       error);
	parameter = parameters_find(gateway_parameters, name);
	if (parameter)
		return parameter_parse(parameter, value, &options->gateways,
				       error);
	parameter = parameters_find(options->protocol->parameters, name);
	if (parameter)
		return parameter_parse(parameter, value,
				       options->protocol_settings, error);
	return error_set(
		error,
		"%s has no parameter \"%.40s\"; \"marasd --protocol %s --help\" lists them",
		options->protocol->name, name, options->protocol->name);
}

void options_free(struct options *options)
{
	free(options->protocol_settings);
	for (const struct path_option *path = path_options; path->name; path++)
		free(*options_path(options, path));
	explicit_bzero(&options->keyring, sizeof(options->keyring));
}

static struct keyring *options_signers(const struct options *options)
{
	return parameters_find_keys(options->protocol->parameters, "agent-keys",
				    options->protocol_settings);
}

static int options_read_keys(struct options *options, struct error *error)
{
	const char *path = options->key_file;
	struct stat file;

	if (keyring_read(&options->keyring, KEYRING_SECRETS, path, error))
		return -1;
	if (stat(path, &file) == 0 && file.st_mode & (S_IRGRP | S_IROTH))
		log_warning("others can read the keys; type \"chmod 600 %s\"",
			    path);
	if (options->daemon.key_optional)
		log_warning(
			"anyone in range can still join; unset key-optional once every node has the key");
	return 0;
}

const char *options_file(const struct options *options, size_t number)
{
	const char *paths[OPTIONS_FILES] = { options->config_file,
					     options->key_file,
					     options->agent_keys };

	return paths[number];
}

bool options_file_has_changed(const struct options *options, size_t number)
{
	const struct stat *then = &options->files[number];
	const char *path = options_file(options, number);
	struct stat now;

	/* A pipe, such as /dev/stdin, has nothing to be compared with. */
	return path && S_ISREG(then->st_mode) &&
	       (stat(path, &now) || now.st_ino != then->st_ino ||
		now.st_size != then->st_size ||
		now.st_mtim.tv_sec != then->st_mtim.tv_sec ||
		now.st_mtim.tv_nsec != then->st_mtim.tv_nsec);
}

int options_read_files(struct options *options, struct error *error)
{
	struct keyring unused;

	for (size_t i = 0; i < OPTIONS_FILES; i++)
		if (options_file(options, i))
			stat(options_file(options, i), &options->files[i]);
	if (options->key_file && options_read_keys(options, error))
		return -1;
	if (!options->agent_keys)
		return 0;
	return keyring_read(options_signers(options) ?: &unused,
			    KEYRING_SIGNERS, options->agent_keys, error);
}

bool options_need_restart(const struct options *old, const struct options *new)
{
	return old->protocol != new->protocol ||
	       (options_signers(new) &&
		!keyring_equal(options_signers(old), options_signers(new))) ||
	       old->daemon.seed != new->daemon.seed;
}

void options_replace(struct options *old, struct options *new)
{
	struct options before = *old;

	*old = *new;
	*new = before;
	if (old->protocol != before.protocol)
		return;
	new->protocol_settings = old->protocol_settings;
	old->protocol_settings = memcpy(before.protocol_settings,
					new->protocol_settings,
					old->protocol->settings_size);
}

/* A file has no way to quote what begins a comment, and drops outer blanks and quotes. */
static int value_check_printable(const char *name, const char *value,
				 const char *forbidden, struct error *error)
{
	static const char outer[] = " \t\v\f\"";

	if (!value || (!strpbrk(value, forbidden) && !strchr(outer, *value) &&
		       !strchr(outer, value[strlen(value) - 1])))
		return 0;
	return error_set(
		error,
		"a configuration file cannot hold the %s \"%.80s\"; rename that, or keep it on the command line",
		name, value);
}

int options_check_printable(const struct options *options, struct error *error)
{
	for (size_t i = 0; i < options->interfaces.count; i++)
		if (value_check_printable("interface",
					  options->interfaces.names[i],
					  "#;\r\n \t\v\f,\"", error))
			return -1;
	for (const struct path_option *path = path_options; path->name; path++)
		if (value_check_printable(path->name,
					  *options_path(options, path),
					  "#;\r\n", error))
			return -1;
	return 0;
}

void options_print_config(const struct options *options, FILE *out)
{
	fprintf(out, "version = " CONFIG_VERSION "\nprotocol = %s\n",
		options->protocol->name);
	for (size_t i = 0; i < options->interfaces.count; i++)
		fprintf(out, "interface = %s\n", options->interfaces.names[i]);
	if (*options->name.text)
		fprintf(out, "name = %s\n", options->name.text);
	for (const struct path_option *path = path_options; path->name; path++)
		if (*options_path(options, path))
			fprintf(out, "%s = %s\n", path->name,
				*options_path(options, path));
	gateway_settings_print(&options->gateways, out);
	parameters_print_values(daemon_parameters, &options->daemon, out);
	parameters_print_values(gateway_parameters, &options->gateways, out);
	fprintf(out, "\n[%s]\n", options->protocol->name);
	parameters_print_values(options->protocol->parameters,
				options->protocol_settings, out);
}
