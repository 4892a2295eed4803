/* SPDX-License-Identifier: GPL-2.0-only */
/* Child processes, which are started with no shell and no signal blocked. */
#ifndef LIB_OS_SPAWN_H
#define LIB_OS_SPAWN_H

#include <stdbool.h>
#include <sys/types.h>

#include "lib/error.h"

/* Stands for /dev/null in place of a descriptor. */
#define SPAWN_NULL (-1)

struct spawn {
	/* The program is looked for in PATH. */
	char *const *argv;
	/* Descriptors for its standard streams; 0 leaves ours in place. */
	int input, output, errors;
	/* Where it starts, if not where we are. */
	const char *directory;
	/* A session of its own keeps the terminal's Ctrl-C from it. */
	bool has_session;
	/* When it ends, what is left of its own process group is killed. */
	bool kills_group;
	/* The signal that it gets when we end. With 0, it may outlive us. */
	int death_signal;
	/* Runs in the child, just before the program. */
	void (*prepare)(const void *context);
	/* Runs in place of the program, which argv only names. Returns a status. */
	int (*run)(const void *context);
	const void *context;

	pid_t pid; /* 0 until it has started */
	bool has_ended;
	int status; /* as a shell gives it: 128 + N for signal N */
};

/*
 * Returns once the program runs. If it cannot, the error is "cannot run NAME:
 * cause", and the child has ended with a shell's status of 126 or 127.
 */
int spawn_start(struct spawn *child, struct error *error);
/* Waits up to @timeout_ms, or until a signal comes. True once it has ended. */
bool spawn_poll(struct spawn *child, int timeout_ms);
void spawn_wait(struct spawn *child);
/* Signals a child that still runs, with its process group if it has a session. */
void spawn_signal(struct spawn *child, int number);
int spawn_shell_status(int wait_status);

/* Returns a descriptor that keeps a child's output in memory, or -1. */
int spawn_capture_open(struct error *error);
/* Closes it. Returns the text for free(), or NULL. */
char *spawn_capture_close(int fd);

#endif
