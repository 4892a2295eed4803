// SPDX-License-Identifier: GPL-2.0-only
/* marasd's flags and configuration file. */
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

#include "marasd/config/arguments.h"
#include "marasd/config/file.h"
#include "marasd/config/protocols.h"
#include "support/unit.h"

/* All that follows the name of the file in an error, or else the settings. */
static char outcome[4096];

static int parse(const char *file, const char *format, ...)
	__attribute__((format(printf, 2, 3)));

static int parse(const char *file, const char *format, ...)
{
	char line[1024], path[32], *words[128] = { "marasd" }, *place;
	int fd = memfd_create("config", 0), count = 1, result;
	FILE *out = fmemopen(outcome, sizeof(outcome), "w");
	struct options options;
	struct error error;
	va_list args;

	va_start(args, format);
	vsnprintf(line, sizeof(line), format, args);
	va_end(args);
	snprintf(path, sizeof(path), "/proc/self/fd/%d", fd);
	if (file) {
		dprintf(fd, "%s", file);
		words[count++] = "--config";
		words[count++] = path;
	}
	for (char *word = strtok_r(line, " ", &place); word;
	     word = strtok_r(NULL, " ", &place))
		words[count++] = word;

	result = options_parse(&options, count, words, &error);
	if (!result)
		options_print_config(&options, out);
	else if (strncmp(error.text, path, strlen(path)) == 0)
		fputs(error.text + strlen(path), out);
	else
		fputs(error.text, out);
	options_free(&options);
	fclose(out);
	close(fd);
	return result;
}

static void assert_outcome_has(const char *text)
{
	if (!strstr(outcome, text))
		fail_msg("no \"%s\" in: %s", text, outcome);
}

/* Near the default, so that it goes with the other parameters. */
static void other_value(const struct parameter *parameter, char *text,
			size_t size)
{
	double step = parameter->type == PARAMETER_WHOLE ? 1 : 1.0 / 64;

	if (parameter->type == PARAMETER_SWITCH)
		snprintf(text, size, "%s", parameter->initial ? "no" : "yes");
	else if (parameter->initial - step >= parameter->least)
		snprintf(text, size, "%.15g", parameter->initial - step);
	else
		snprintf(text, size, "%.15g", parameter->initial + step);
}

static void check_parameter(const char *protocol,
			    const struct parameter *parameter)
{
	char value[32], line[128], file[256];
	const char *name = parameter->name;

	assert_true(parameter->least <= parameter->initial &&
		    parameter->initial <= parameter->most);
	other_value(parameter, value, sizeof(value));
	snprintf(line, sizeof(line), "\n%s = %s\n", name, value);
	parse(NULL, "--protocol %s w", protocol);
	assert_null(strstr(outcome, line));

	parse(NULL, "--%s %s --protocol %s w", name, value, protocol);
	assert_outcome_has(line);
	parse(NULL, "w --protocol=%s --%s=%s", protocol, name, value);
	assert_outcome_has(line);
	snprintf(file, sizeof(file), "%sprotocol = %s", line, protocol);
	parse(file, "w");
	assert_outcome_has(line);
	snprintf(file, sizeof(file), "[%s]%s", protocol, line);
	parse(file, "--protocol %s w", protocol);
	assert_outcome_has(line);

	parse(NULL, "--protocol %s --%s %.15g w", protocol, name,
	      parameter->most + 1);
	assert_outcome_has("cannot be");
	parse(NULL, "--protocol %s --%s %.15g w", protocol, name,
	      parameter->least - 1);
	assert_outcome_has("cannot be");
}

void unit_set_up(void)
{
	protocols_add(&maras_plugin);
}

TEST(every_parameter_is_a_flag_and_a_key)
{
	const struct parameter *parameter;

	for (size_t i = 0; protocols[i]; i++) {
		for (parameter = daemon_parameters; parameter->name;
		     parameter++)
			check_parameter(protocols[i]->name, parameter);
		for (parameter = protocols[i]->parameters; parameter->name;
		     parameter++) {
			if (parameter->type == PARAMETER_KEYS)
				continue;
			assert_null(parameters_find(daemon_parameters,
						    parameter->name));
			check_parameter(protocols[i]->name, parameter);
		}
	}
}

TEST(printed_settings_read_back)
{
	char file[sizeof(outcome)];

	for (size_t i = 0; protocols[i]; i++) {
		assert_int_equal(parse(NULL,
				       "--protocol %s --seed 4294967295 a b",
				       protocols[i]->name),
				 0);
		memcpy(file, outcome, sizeof(file));
		parse(file, " ");
		assert_string_equal(outcome, file);
	}
}

TEST(what_overrides_what)
{
	static const char file[] = "interface = a, b c\n"
				   "interface = d\n"
				   "hold-ms = 101\n"
				   "jitter-ms = 1\n"
				   "[maras]\n"
				   "hold-ms = 102\n"
				   "[maras-paper]\n"
				   "jitter-ms = 3\n";

	parse(file, " ");
	assert_outcome_has("protocol = maras\ninterface = a\ninterface = b\n"
			   "interface = c\ninterface = d\n");
	assert_outcome_has("hold-ms = 102\n");
	assert_outcome_has("jitter-ms = 1\n");
	parse(file, "--protocol maras-paper --hold-ms 103 --hold-ms 104 e");
	assert_outcome_has("protocol = maras-paper\ninterface = e\nipv4");
	assert_outcome_has("hold-ms = 104\n");
	assert_outcome_has("jitter-ms = 3\n");
}

TEST(file_as_people_type_it)
{
	parse("interface = \"a\", \"b\v\"\n"
	      "announce = \"10.1.0.0/16\", \"::/0\"\n",
	      " ");
	assert_outcome_has("interface = a\ninterface = b\n");
	assert_outcome_has("announce = 10.1.0.0/16\nannounce = ::/0\n");
	parse("\xef\xbb\xbf; r\xc3\xa9seau\r\n"
	      "Protocol=\"Maras-Paper\"\r\n"
	      "\r\n"
	      " [ MARAS-paper ] # ours\r\n"
	      "\tnoise\t=\t2.5e-1#quiet\r\n"
	      "   BETA: 10",
	      "w");
	assert_outcome_has("[maras-paper]\nbeta = 10\n");
	assert_outcome_has("noise = 0.25\n");
}

TEST(mistakes_in_a_file)
{
	/* clang-format off */
	static const char *const files[][2] = {
		{ "\n\nhold_ms = 200", ":3: maras has no parameter \"hold_ms\"" },
		{ "hold-ms = 1.000", ":1: hold-ms cannot be \"1.000\"; give a whole number from 100 to 60000" },
		{ "hold-ms = 200 ms", ":1: hold-ms cannot be \"200 ms\"" },
		{ "hold-ms =", ":1: hold-ms cannot be \"\"" },
		{ "noise = 0,5", ":1: noise cannot be \"0,5\"" },
		{ "noise = nan", ":1: noise cannot be \"nan\"" },
		{ "salvage = maybe", ":1: salvage cannot be \"maybe\"; give yes or no" },
		{ "# a\nsalvage", ":2: this is neither" },
		{ "seed = 1\n  2", ":2: this is neither" },
		{ "seed = 1\n\nSeed = 2", ":3: Seed was set on line 1 already" },
		{ "protocol = aodv\nprotocol = maras", ":2: protocol was set on line 1" },
		{ "protocol = olsr", ":1: there is no protocol \"olsr\"" },
		{ "\n[olsr]\n", ":2: there is no protocol \"olsr\"" },
		{ "[maras] salvage = no", ":1: a heading is" },
		{ "[maras\nsalvage = no", ":1: a heading is" },
		{ "[maras-paper]\ndecay = 2", ":2: decay cannot be \"2\"" },
		{ "[maras]\ninterface = w", ":2: interface is not a parameter of maras; move it" },
		{ "interface =", ":1: interface has no value" },
		{ "interface = sixteen-letters-x", ":1: \"sixteen-letters-x\" cannot be an interface" },
		{ "new-key = 1\nversion = 2\n[new]", ":2: this marasd reads version 1, not \"2\"" },
		{ "seed = 1\n# caf\xe9\n", ":2: this is not valid UTF-8" },
	};
	/* clang-format on */
	char file[512];

	for (size_t i = 0; i < sizeof(files) / sizeof(*files); i++) {
		assert_int_equal(parse(files[i][0], "w"), -1);
		assert_outcome_has(files[i][1]);
	}
	snprintf(file, sizeof(file), "seed = %0300d", 1);
	parse(file, "w");
	assert_outcome_has(":1: the line is over");
	snprintf(file, sizeof(file), "seed = 7 # %0300d", 1);
	parse(file, "w");
	assert_outcome_has("seed = 7\n");
}

TEST(mistakes_in_flags)
{
	static const char *const lines[][2] = {
		{ " ", "no interface was named" },
		{ "-v w", "there is no flag \"-v\"" },
		{ "w --seed", "--seed has no value" },
		{ "--see 1 w", "has no parameter \"see\"" },
		{ "--salvage w", "salvage cannot be \"w\"" },
		{ "--decay 0.5 w", "maras has no parameter \"decay\"" },
		{ "--protocol olsr w", "there is no protocol \"olsr\"" },
		{ "--config /nonexistent w", "/nonexistent: No such file" },
		{ "--config /dev/zero w", "larger than the limit" },
		{ "--config /dev/null --config /dev/null w", "given twice" },
		{ "--seed \033[2J w", "cannot be \"?[2J\"" },
	};

	for (size_t i = 0; i < sizeof(lines) / sizeof(*lines); i++) {
		assert_int_equal(parse(NULL, "%s", lines[i][0]), -1);
		assert_outcome_has(lines[i][1]);
	}
}

TEST(interfaces_are_bounded)
{
	char names[512] = "";

	for (int i = 0; i < MARAS_MAX_INTERFACES; i++)
		sprintf(names + strlen(names), "w%d ", i);
	assert_int_equal(parse(NULL, "%s w0", names), 0);
	assert_int_equal(parse(NULL, "%s more", names), -1);
	assert_outcome_has("give at most 64");
}

TEST(no_file_is_printed_that_would_mean_something_else)
{
	static const char *const lines[] = {
		"--state-dir /disk#2",
		"--record /a;b",
		"--record a\nseed=1",
		"--state-dir \"a\"",
		"--record a\t",
		"wlan0,1",
		"wlan#0",
	};

	for (size_t i = 0; i < sizeof(lines) / sizeof(*lines); i++) {
		assert_int_equal(parse(NULL, "w %s", lines[i]), 0);
		assert_int_equal(parse(NULL, "--print-config %s", lines[i]),
				 -1);
		assert_outcome_has("a configuration file cannot hold the ");
	}
	assert_int_equal(parse(NULL, "--print-config --record /a,\"b\"=c"), 0);
}
