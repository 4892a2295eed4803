// SPDX-License-Identifier: GPL-2.0-only
#include "cli/setup.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "cli/commands.h"
#include "guest/installation.h"
#include "testbed/program.h"

#define DEFAULT_PROTOCOL "maras"
#define GUEST_BASE_MB 512
#define GUEST_NODE_MB 8

void setup_init(struct setup *setup, enum guest_place place)
{
	*setup = (struct setup){ .request.seed = 1, .guest.place = place };
	setup->request.overrides = setup->overrides;
}

static int take_place(struct setup *setup, const char *name,
		      struct error *error)
{
	setup->on_host = !strcmp(name, "host");
	if (!strcmp(name, "uml"))
		setup->guest.place = GUEST_UML;
	else if (!strcmp(name, "qemu"))
		setup->guest.place = GUEST_QEMU;
	else if (!setup->on_host)
		return error_set(
			error,
			"the place must be uml, qemu or host, not \"%s\"",
			name);
	return 0;
}

static int take_words(struct setup *setup, const char *words,
		      struct error *error)
{
	size_t used = strlen(setup->options);

	if (used + 1 + strlen(words) >= sizeof(setup->options))
		return error_set(
			error, "the daemon's options are longer than %zu bytes",
			sizeof(setup->options) - 2);
	sprintf(setup->options + used, used ? " %s" : "%s", words);
	return 0;
}

int setup_take_option(struct setup *setup, int option, struct error *error)
{
	switch (option) {
	case 'p':
		setup->protocol = optarg;
		return 0;
	case 'D':
		setup->daemon_path = optarg;
		return 0;
	case 'O':
		return take_words(setup, optarg, error);
	case 's':
		return command_parse_number("--seed", optarg, 0, INT64_MAX,
					    &setup->request.seed, error);
	case 'S':
		if (setup->request.override_count == SETUP_MAX_OVERRIDES)
			return error_set(error, "--set may be given %d times",
					 SETUP_MAX_OVERRIDES);
		setup->overrides[setup->request.override_count++] = optarg;
		return 0;
	case 'd':
		setup->request.data_path = optarg;
		return 0;
	case 'P':
		return take_place(setup, optarg, error);
	default:
		setup->guest.kernel = optarg;
		return 0;
	}
}

int setup_take_operands(struct setup *setup, int count, char *const *operands,
			struct error *error)
{
	if (count != 1)
		return error_set(error, "name one scenario, such as \"still\"");
	if (setup->protocol && setup->daemon_path)
		return error_set(error,
				 "give --protocol or --daemon, not both");
	if (setup->guest.kernel && !setup->on_host &&
	    setup->guest.place != GUEST_QEMU)
		return error_set(error, "--kernel needs \"--place qemu\"");
	setup->request.name = operands[0];
	return 0;
}

int setup_load(struct setup *setup, struct error *error)
{
	struct routing *routing = &setup->routing;
	const char *name = setup->protocol ? setup->protocol : DEFAULT_PROTOCOL;

	program_extend_path();
	setup->scenario = scenario_load(&setup->request, error);
	if (!setup->scenario)
		return -1;
	if (setup->daemon_path ?
		    routing_read(routing, setup->daemon_path, error) :
		    routing_find(routing, name, error))
		return -1;
	if (*setup->options)
		return routing_set_options(routing, setup->options, error);
	return 0;
}

void setup_free(struct setup *setup)
{
	if (setup->scenario)
		scenario_free(setup->scenario);
	routing_free(&setup->routing);
}

int setup_run_in_guest(struct setup *setup, int argc, char *const *argv,
		       char *const *extra, struct error *error)
{
	size_t extra_count = 0, count = 0;
	char **words;
	int status;

	while (extra[extra_count])
		extra_count++;
	words = calloc(argc + extra_count + 3, sizeof(*words));
	if (!words)
		return error_set(error, "out of memory");
	words[count++] = (char *)installation_program();
	for (int i = 0; i < argc; i++)
		if (strcmp(argv[i], "--") != 0)
			words[count++] = argv[i];
	words[count++] = "--place=host";
	memcpy(words + count, extra, extra_count * sizeof(*words));

	setup->guest.argv = words;
	setup->guest.seed = setup->request.seed;
	if (setup->scenario)
		setup->guest.memory_mb = GUEST_BASE_MB +
					 GUEST_NODE_MB *
						 setup->scenario->node_count;
	status = guest_run(&setup->guest, error);
	free(words);
	return status;
}

const char *setup_place_name(const struct setup *setup)
{
	if (setup->on_host)
		return "host";
	return setup->guest.place == GUEST_UML ? "uml" : "qemu";
}
