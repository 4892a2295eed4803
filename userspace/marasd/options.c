// SPDX-License-Identifier: GPL-2.0-only
#include "marasd/options.h"

#include <stdlib.h>
#include <strings.h>
#include <sys/stat.h>

#include "lib/textfile.h"
#include "marasd/config.h"
#include "marasd/log.h"
#include "protocols/list.h"

#define SETTING(name, ...) PARAMETER(name, struct daemon_settings, __VA_ARGS__)

const struct parameter daemon_parameters[] = {
	SETTING("ipv4", ipv4, true, 0, 1, "route the interfaces' IPv4 prefix"),
	SETTING("ipv6", ipv6, true, 0, 1, "route the interfaces' IPv6 prefix"),
	SETTING("wait", wait, false, 0, 1,
		"wait for an interface, address or module that is missing at the start"),
	SETTING("linger-ms", linger_ms, 10000, 0, MARAS_MAX_DELAY_MS,
		"how long the module goes on forwarding if marasd is killed"),
	SETTING("multicast-rate", multicast_rate, 16000, 0,
		MARAS_MAX_MULTICAST_RATE,
		"bytes of multicast to relay in a second; 0 leaves multicast alone"),
	SETTING("history-interval-s", history_interval_s, 900, 1, 604800,
		"the least time between writes of a protocol's history"),
	SETTING("seed", seed, 0, 0, UINT32_MAX,
		"of the protocol's chance; 0 takes one from the kernel"),
	{ 0 },
};

/* An interface's name if @name is empty. */
struct argument {
	char name[64];
	const char *value;
};

int options_choose_protocol(struct options *options, const char *name,
			    struct error *error)
{
	options->protocol = protocol_find(name);
	if (options->protocol)
		return 0;
	if (protocol_lacks(name))
		return error_set(
			error,
			"%s needs %s, and this marasd was built without it; install that and build again",
			name, protocol_lacks(name));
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
	for (size_t i = 0; i < options->interface_count; i++)
		if (strcmp(options->interfaces[i], name) == 0)
			return 0;
	if (options->interface_count == MARAS_MAX_INTERFACES)
		return error_set(error, "too many interfaces; give at most %d",
				 MARAS_MAX_INTERFACES);
	snprintf(options->interfaces[options->interface_count++], IF_NAMESIZE,
		 "%s", name);
	return 0;
}

/* An empty name, as from a variable that is not set, must not turn keys off. */
static int path_set(char **path, const char *value, const char *complaint,
		    struct error *error)
{
	if (!*value)
		return error_set(error, "%s", complaint);
	free(*path);
	*path = strdup(value);
	return *path ? 0 : error_set(error, "out of memory");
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
	return 0;
}

int options_set(struct options *options, const char *name, const char *value,
		struct error *error)
{
	const struct parameter *parameter = parameters_find(daemon_parameters,
							    name);

	if (strcasecmp(name, "key-file") == 0)
		return path_set(
			&options->key_file, value,
			"key-file has no value; name a file from \"marasctl genkey\"",
			error);
	if (strcasecmp(name, "agent-keys") == 0)
		return path_set(
			&options->agent_keys, value,
			"agent-keys has no value; name a file from \"marasctl agent pubkey\"",
			error);
	if (strcasecmp(name, "state-dir") == 0)
		return path_set(&options->state_dir, value,
				"state-dir has no value; name a directory",
				error);
	if (gateway_settings_find(&options->gateways, name))
		return gateway_settings_add(&options->gateways, name, value,
					    error);
	if (parameter)
		return parameter_parse(parameter, value, &options->daemon,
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

static enum options_action action_named(const char *word)
{
	if (strcmp(word, "--help") == 0 || strcmp(word, "-h") == 0)
		return OPTIONS_HELP;
	if (strcmp(word, "--check") == 0)
		return OPTIONS_CHECK;
	if (strcmp(word, "--version") == 0)
		return OPTIONS_VERSION;
	if (strcmp(word, "--list-protocols") == 0)
		return OPTIONS_LIST_PROTOCOLS;
	if (strcmp(word, "--print-config") == 0)
		return OPTIONS_PRINT_CONFIG;
	return OPTIONS_RUN;
}

/*
 * Not getopt_long(): the flags depend on the protocol, and it would take
 * abbreviations, which each new flag could break.
 */
static int arguments_split(struct options *options, char **words,
			   struct argument *argument, struct error *error)
{
	for (; *words; words++) {
		const char *word = *words;
		int length = (int)strcspn(word, "=");

		if (action_named(word) != OPTIONS_RUN) {
			options->action = action_named(word);
			continue;
		}
		if (word[0] != '-') {
			argument++->value = word;
			continue;
		}
		if (word[1] != '-' || length <= 2)
			return error_set(
				error,
				"there is no flag \"%.40s\"; \"marasd --help\" lists them",
				word);
		snprintf(argument->name, sizeof(argument->name), "%.*s",
			 length - 2, word + 2);
		argument->value = word[length] ? word + length + 1 : *++words;
		if (!argument++->value)
			return error_set(
				error,
				"%.40s has no value; \"marasd --help\" lists the flags",
				word);
	}
	return 0;
}

static const char *arguments_find(const struct argument *argument,
				  const char *name)
{
	const char *value = NULL;

	for (; argument->value; argument++)
		if (strcmp(argument->name, name) == 0)
			value = argument->value;
	return value;
}

static int arguments_apply(struct options *options,
			   const struct argument *argument, struct error *error)
{
	/* Interfaces on the command line replace those in the file. */
	if (arguments_find(argument, ""))
		options->interface_count = 0;
	for (int failed; argument->value; argument++) {
		if (strcmp(argument->name, "config") == 0 &&
		    arguments_find(argument + 1, "config"))
			return error_set(
				error,
				"--config was given twice; put the settings in one file");
		if (strcmp(argument->name, "config") == 0 ||
		    strcmp(argument->name, "protocol") == 0)
			continue;
		if (argument->name[0])
			failed = options_set(options, argument->name,
					     argument->value, error);
		else
			failed = options_add_interface(options, argument->value,
						       error);
		if (failed)
			return -1;
	}
	return 0;
}

static int options_apply(struct options *options,
			 const struct argument *arguments,
			 const struct config *config, struct error *error)
{
	const char *protocol = arguments_find(arguments, "protocol");

	if ((config->text && config_read_protocol(config, options, error)) ||
	    (protocol && options_choose_protocol(options, protocol, error)))
		return -1;
	options->protocol_settings = calloc(1,
					    options->protocol->settings_size);
	if (!options->protocol_settings)
		return error_set(error, "out of memory");
	parameters_set_defaults(daemon_parameters, &options->daemon);
	parameters_set_defaults(options->protocol->parameters,
				options->protocol_settings);

	if ((config->text && config_read_settings(config, options, error)) ||
	    arguments_apply(options, arguments, error))
		return -1;
	if (!options->daemon.ipv4 && !options->daemon.ipv6)
		return error_set(
			error,
			"ipv4 and ipv6 are both \"no\"; leave one of them on");
	if ((options->action == OPTIONS_RUN ||
	     options->action == OPTIONS_CHECK) &&
	    !options->interface_count)
		return error_set(
			error,
			"no interface was named; type \"marasd wlan0\", or see \"marasd --help\"");
	if (options->protocol->check_settings)
		return options->protocol->check_settings(
			options->protocol_settings, error);
	return 0;
}

int options_parse(struct options *options, int argc, char **argv,
		  struct error *error)
{
	struct argument *arguments = calloc(argc + 1, sizeof(*arguments));
	struct config config = { 0 };
	int result;

	*options = (struct options){ .protocol = protocols[0] };
	if (!arguments)
		return error_set(error, "out of memory");
	result = arguments_split(options, argv + 1, arguments, error);
	if (!result)
		config.path = arguments_find(arguments, "config");
	if (config.path) {
		config.text = textfile_read(config.path, CONFIG_MAX_BYTES,
					    error);
		result = config.text ? 0 : -1;
	}
	if (!result)
		result = options_apply(options, arguments, &config, error);
	if (!result && options->key_file)
		result = options_read_keys(options, error);
	if (!result && options->agent_keys)
		result = keyring_read(&options->signers, KEYRING_SIGNERS,
				      options->agent_keys, error);
	options->config_file = config.path;
	free(config.text);
	free(arguments);
	return result;
}

void options_free(struct options *options)
{
	free(options->protocol_settings);
	free(options->key_file);
	free(options->agent_keys);
	free(options->state_dir);
	explicit_bzero(&options->keyring, sizeof(options->keyring));
}

static bool forwarding_equal(const struct forwarding *a,
			     const struct forwarding *b)
{
	return a->hold_ms == b->hold_ms &&
	       a->flow_delay_ms == b->flow_delay_ms &&
	       a->flow_sample_ms == b->flow_sample_ms &&
	       a->frame_reports == b->frame_reports &&
	       a->salvage == b->salvage &&
	       a->drop_duplicates == b->drop_duplicates &&
	       a->pin_tcp == b->pin_tcp &&
	       a->deflect_loops == b->deflect_loops &&
	       a->take_turns == b->take_turns && a->copies == b->copies;
}

bool options_need_restart(const struct options *old, const struct options *new)
{
	struct forwarding before = { 0 }, after = { 0 };

	old->protocol->configure(old->protocol_settings, &before);
	new->protocol->configure(new->protocol_settings, &after);
	return old->protocol != new->protocol ||
	       !forwarding_equal(&before, &after) ||
	       (new->protocol->agents &&
		!keyring_equal(&old->signers, &new->signers)) ||
	       old->daemon.linger_ms != new->daemon.linger_ms ||
	       old->daemon.multicast_rate != new->daemon.multicast_rate ||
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

void options_print_help(const struct options *options, FILE *out)
{
	fputs("Usage: marasd [FLAG]... INTERFACE...\n"
	      "Routes the prefixes of the interfaces' addresses over an ad hoc network.\n\n"
	      "  --config FILE\n"
	      "        read \"name = value\" lines; flags override them\n"
	      "  --check\n"
	      "        check the settings and the files that they name, and exit\n"
	      "  --print-config\n"
	      "        check the settings, print them all as such a file, and exit\n"
	      "  --key-file FILE\n"
	      "        authenticate control packets with keys from \"marasctl genkey\"\n"
	      "  --agent-keys FILE\n"
	      "        let marp run agents that these keys from \"marasctl agent pubkey\" signed\n"
	      "  --state-dir DIRECTORY\n"
	      "        where a protocol's history is kept (default " STATE_DIR
	      ")\n"
	      "  --protocol NAME\n",
	      out);
	for (size_t i = 0; protocols[i]; i++)
		fprintf(out, "        %-12s %s%s\n", protocols[i]->name,
			protocols[i]->summary, i ? "" : " (default)");
	gateway_settings_print_help(out);
	parameters_print_help(daemon_parameters, out);
	fputs("  --list-protocols, --help, --version\n", out);
	fprintf(out, "\nParameters of %s:\n", options->protocol->name);
	parameters_print_help(options->protocol->parameters, out);
}

void options_print_config(const struct options *options, FILE *out)
{
	fprintf(out, "version = " CONFIG_VERSION "\nprotocol = %s\n",
		options->protocol->name);
	for (size_t i = 0; i < options->interface_count; i++)
		fprintf(out, "interface = %s\n", options->interfaces[i]);
	if (options->key_file)
		fprintf(out, "key-file = %s\n", options->key_file);
	if (options->agent_keys)
		fprintf(out, "agent-keys = %s\n", options->agent_keys);
	if (options->state_dir)
		fprintf(out, "state-dir = %s\n", options->state_dir);
	gateway_settings_print(&options->gateways, out);
	parameters_print_values(daemon_parameters, &options->daemon, out);
	fprintf(out, "\n[%s]\n", options->protocol->name);
	parameters_print_values(options->protocol->parameters,
				options->protocol_settings, out);
}
