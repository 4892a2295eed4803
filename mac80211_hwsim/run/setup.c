// SPDX-License-Identifier: GPL-2.0-only
/* Loads a run's scenario and protocol, and repeats a command in a guest. */
#include "run/setup.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "guest/installation.h"
#include "run/routing/rivals.h"
#include "scenario/load/load.h"
#include "util/text.h"

#define DEFAULT_PROTOCOL "maras"
#define GUEST_BASE_MB 512
#define GUEST_NODE_MB 8

void setup_extend_path(void)
{
	const char *old = getenv("PATH");
	char *path;

	if (asprintf(&path, "%s:%s:/usr/local/sbin:/usr/sbin:/sbin",
		     installation_program_dir(),
		     old ? old : "/usr/bin:/bin") < 0)
		return;
	setenv("PATH", path, 1);
	free(path);
}

int setup_choose_place(struct setup *setup, struct error *error)
{
	setup->on_host = !strcmp(setup->place, "host");
	setup->guest.place = strcmp(setup->place, "uml") ? GUEST_QEMU :
							   GUEST_UML;
	if (strcmp(setup->place, setup_place_name(setup)) != 0)
		return error_set(
			error,
			"the place must be uml, qemu or host, not \"%s\"",
			setup->place);
	if (setup->guest.kernel && setup->guest.place == GUEST_UML)
		return error_set(error, "--kernel needs \"--place qemu\"");
	return 0;
}

int setup_check(struct setup *setup, char *const *operands, struct error *error)
{
	if (setup_choose_place(setup, error))
		return -1;
	if (!operands[0] || operands[1])
		return error_set(error, "name one scenario, such as \"still\"");
	if (setup->protocol && setup->daemon_path)
		return error_set(error,
				 "give --protocol or --daemon, not both");
	for (size_t i = 0; i < setup->option_words.count; i++)
		if (text_append(setup->options, sizeof(setup->options),
				*setup->options ? " %s" : "%s",
				setup->option_words.argv[i]))
			return error_set(
				error,
				"the daemon's options are longer than %d bytes",
				SETUP_OPTIONS_BYTES - 1);
	setup->request.name = operands[0];
	setup->request.overrides = (const char *const *)setup->overrides.argv;
	setup->request.override_count = setup->overrides.count;
	return 0;
}

int setup_load(struct setup *setup, struct error *error)
{
	struct routing *routing = &setup->routing;
	const char *name = setup->protocol ? setup->protocol : DEFAULT_PROTOCOL;

	setup_extend_path();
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

void setup_describe(const struct setup *setup, struct arguments *words)
{
	const struct scenario_request *request = &setup->request;

	if (setup->daemon_path)
		arguments_add(words, "--daemon=%s", setup->daemon_path);
	else
		arguments_add(words, "--protocol=%s", setup->routing.name);
	if (*setup->options)
		arguments_add(words, "--option=%s", setup->options);
	arguments_add(words, "--seed=%" PRIu64, request->seed);
	for (size_t i = 0; i < request->override_count; i++)
		arguments_add(words, "--set=%s", request->overrides[i]);
	if (request->data_path)
		arguments_add(words, "--data=%s", request->data_path);
	arguments_add(words, "%s%s", *request->name == '-' ? "./" : "",
		      request->name);
}

void setup_free(struct setup *setup)
{
	scenario_free(setup->scenario);
	routing_free(&setup->routing);
	arguments_free(&setup->overrides);
	arguments_free(&setup->option_words);
}

int setup_run_in_guest(struct setup *setup, int argc, char *const *argv,
		       char *const *extra, struct error *error)
{
	struct arguments words = { 0 };
	int status;

	arguments_add(&words, "%s", installation_program());
	for (int i = 0; i < argc; i++)
		if (strcmp(argv[i], "--") != 0)
			arguments_add(&words, "%s", argv[i]);
	arguments_add(&words, "--place=host");
	for (; *extra; extra++)
		arguments_add(&words, "%s", *extra);

	setup->guest.argv = words.argv;
	setup->guest.seed = setup->request.seed;
	if (setup->scenario)
		setup->guest.memory_mb = GUEST_BASE_MB +
					 GUEST_NODE_MB *
						 setup->scenario->node_count;
	status = guest_run(&setup->guest, error);
	arguments_free(&words);
	return status;
}

const char *setup_place_name(const struct setup *setup)
{
	if (setup->on_host)
		return "host";
	return setup->guest.place == GUEST_UML ? "uml" : "qemu";
}
