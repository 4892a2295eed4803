/* SPDX-License-Identifier: GPL-2.0-only */
/* Child processes that end when we are interrupted, and never outlive us. */
#ifndef GUEST_PROCESS_H
#define GUEST_PROCESS_H

#include <stdbool.h>
#include <stddef.h>
#include <sys/types.h>

#include "lib/error.h"

/* A command line under construction. Running out of memory aborts. */
struct arguments {
	char **argv;
	size_t count;
};

void arguments_add(struct arguments *arguments, const char *format, ...)
	__attribute__((format(printf, 2, 3)));
/* Adds each of the words, which have one space between them. */
void arguments_add_words(struct arguments *arguments, const char *words);
void arguments_free(struct arguments *arguments);

struct process {
	char *const *argv;
	/* Descriptors for its standard streams; 0 leaves ours in place. */
	int input, output, errors;
	/* With a session of its own, whose every process is killed at its end. */
	bool detached;
	/* Runs in the child, before the program. */
	void (*prepare)(const void *context);
	const void *context;

	pid_t pid;
	int status; /* as a shell gives it: 128 + N for signal N */
};

/*
 * Between these two, which nest, SIGINT, SIGTERM, SIGHUP and SIGPIPE are only
 * noted. process_interruption() gives the signal, or 0.
 */
void process_defer_signals(void);
void process_restore_signals(void);
int process_interruption(void);
/* Dies of the signal that was noted, if any, as the caller's shell expects. */
void process_obey_interruption(void);

int process_start(struct process *process, struct error *error);
/* Waits up to timeout_ms, or until a signal comes. True once it has ended. */
bool process_poll(struct process *process, int timeout_ms);
/* Ends it, and waits for that. */
void process_stop(struct process *process);
/* Starts it and waits. Fails if it cannot start or we are interrupted. */
int process_run(struct process *process, struct error *error);
/* The same, keeping up to size - 1 bytes of output without the last newline. */
int process_capture(struct process *process, char *text, size_t size,
		    struct error *error);

int process_shell_status(int wait_status);

#endif
