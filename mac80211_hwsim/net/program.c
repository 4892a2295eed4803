// SPDX-License-Identifier: GPL-2.0-only
/* Starts programs on nodes. */
#include "net/program.h"

#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

static void prepare_child(const void *context)
{
	const struct program_plan *plan = context;

	if (plan->node)
		lab_node_enter(plan->node);
	for (size_t i = 0; plan->variables && plan->variables[i]; i++)
		putenv(plan->variables[i]);
}

int program_start(struct spawn *program, const struct program_plan *plan,
		  struct error *error)
{
	*program = (struct spawn){
		.argv = plan->argv,
		.death_signal = SIGHUP,
		.prepare = prepare_child,
		.context = plan,
	};
	if (plan->output_fd) {
		program->input = SPAWN_NULL;
		program->output = program->errors = plan->output_fd;
		/* So that Ctrl-C reaches the lab alone. */
		program->has_session = true;
	}
	return spawn_start(program, error);
}

int program_output(const char *line, char *output, size_t size)
{
	struct spawn shell = { .argv = PROGRAM_SHELL(line),
			       .death_signal = SIGTERM };
	struct error ignored;
	char *text;

	output[0] = '\0';
	shell.output = shell.errors = spawn_capture_open(&ignored);
	if (shell.output < 0)
		return -1;
	if (!spawn_start(&shell, &ignored))
		spawn_wait(&shell);
	text = spawn_capture_close(shell.output);
	snprintf(output, size, "%s", text ?: "");
	free(text);
	return shell.status;
}
