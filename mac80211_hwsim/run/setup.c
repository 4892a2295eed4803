// SPDX-License-Identifier: GPL-2.0-only
#include "run/setup.h"

#include <stdlib.h>
#include <string.h>

#include "guest/installation.h"
#include "net/program.h"
#include "scenario/load/load.h"

#define DEFAULT_PROTOCOL "maras"
#define GUEST_BASE_MB 512
#define GUEST_NODE_MB 8

void setup_init(struct setup *setup, enum guest_place place)
{
	*setup = (struct setup){ .request.seed = 1, .guest.place = place };
	setup->request.overrides = setup->overrides;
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
