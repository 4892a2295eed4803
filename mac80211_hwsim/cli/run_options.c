// SPDX-License-Identifier: GPL-2.0-only
/* Reads the options that say what to run and where. */
#include "cli/run_options.h"

#include <stdio.h>
#include <string.h>

#include "cli/commands.h"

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

int run_options_take(struct setup *setup, int option, struct error *error)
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

int run_options_take_operands(struct setup *setup, int count,
			      char *const *operands, struct error *error)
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
