// SPDX-License-Identifier: GPL-2.0-only
/* Reads the command line, and through it the configuration file. */
#include "marasd/config/arguments.h"

#include <stdlib.h>

#include "lib/textfile.h"
#include "marasd/config/file.h"
#include "marasd/config/protocols.h"

/* An interface's name if @name is empty. */
struct argument {
	char name[64];
	const char *value;
};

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
		options->interfaces.count = 0;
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
	parameters_set_defaults(gateway_parameters, &options->gateways);
	parameters_set_defaults(options->protocol->parameters,
				options->protocol_settings);

	if ((config->text && config_read_settings(config, options, error)) ||
	    arguments_apply(options, arguments, error) ||
	    gateway_settings_complete(&options->gateways, error))
		return -1;
	if (!options->daemon.ipv4 && !options->daemon.ipv6)
		return error_set(
			error,
			"ipv4 and ipv6 are both \"no\"; leave one of them on");
	if ((options->action == OPTIONS_RUN ||
	     options->action == OPTIONS_CHECK) &&
	    !options->interfaces.count)
		return error_set(
			error,
			"no interface was named; type \"marasd wlan0\", or see \"marasd --help\"");
	if (options->action == OPTIONS_PRINT_CONFIG &&
	    options_check_printable(options, error))
		return -1;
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
	options->config_file = config.path;
	if (!result)
		result = options_read_files(options, error);
	free(config.text);
	free(arguments);
	return result;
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
	      "  --name NAME\n"
	      "        what other nodes call this one, in place of its host name\n"
	      "  --key-file FILE\n"
	      "        authenticate control packets with keys from \"marasctl genkey\"\n"
	      "  --agent-keys FILE\n"
	      "        let marp run agents that these keys from \"marasctl agent pubkey\" signed\n"
	      "  --state-dir DIRECTORY\n"
	      "        where a protocol's history is kept (default " STATE_DIR
	      ")\n"
	      "  --record DIRECTORY\n"
	      "        keep a record of links, routes, traffic and failures there\n"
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
