// SPDX-License-Identifier: GPL-2.0-only
/* Defers the signals that would end this process before it has cleaned up. */
#include "util/process.h"

#include <signal.h>
#include <stddef.h>

#include "util/array.h"

static const int deferred[] = { SIGINT, SIGTERM, SIGHUP, SIGPIPE };

static struct sigaction saved_actions[ARRAY_COUNT(deferred)];
static unsigned int deferrals;
static volatile sig_atomic_t interruption;

static void note_interruption(int number)
{
	interruption = number;
}

void process_defer_signals(void)
{
	const struct sigaction note = { .sa_handler = note_interruption };

	if (deferrals++)
		return;
	for (size_t i = 0; i < ARRAY_COUNT(deferred); i++) {
		sigaction(deferred[i], NULL, &saved_actions[i]);
		/* What nohup ignores stays ignored. */
		if (saved_actions[i].sa_handler != SIG_IGN)
			sigaction(deferred[i], &note, NULL);
	}
}

void process_restore_signals(void)
{
	if (--deferrals)
		return;
	for (size_t i = 0; i < ARRAY_COUNT(deferred); i++)
		sigaction(deferred[i], &saved_actions[i], NULL);
}

int process_interruption(void)
{
	return interruption;
}

void process_obey_interruption(void)
{
	if (!interruption)
		return;
	signal(interruption, SIG_DFL);
	raise(interruption);
}

int process_run(struct spawn *child, struct error *error)
{
	int result;

	child->death_signal = SIGTERM;
	process_defer_signals();
	result = spawn_start(child, error);
	while (!result && !spawn_poll(child, 1000)) {
		if (interruption) {
			spawn_signal(child, SIGTERM);
			spawn_wait(child);
		}
	}
	process_restore_signals();
	return interruption ? error_set(error, "interrupted") : result;
}
