// SPDX-License-Identifier: GPL-2.0-only
/* Removes a run's processes and files, however the lab ends. */
#include "net/cleanup.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include "lib/os/sysctl.h"
#include "util/array.h"

#define KILL_TRIES 100
#define KILL_PAUSE_US 10000

/*
 * All namespaces share one neighbour table, of 1024 entries by default: a few
 * dozen nodes fill it, and then sending fails.
 */
static const char *const limit_names[] = {
	"net/ipv4/neigh/default/gc_thresh2",
	"net/ipv4/neigh/default/gc_thresh3",
	"net/ipv6/neigh/default/gc_thresh2",
	"net/ipv6/neigh/default/gc_thresh3",
};
/* For each node, beside its neighbours: multicast groups and the like. */
#define EXTRA_ENTRIES 16

static bool is_on_a_node(const char *pid, const ino_t *namespaces,
			 unsigned int count)
{
	struct stat status;

	if (stat(path_format("/proc/%s/ns/net", pid).text, &status))
		return false;
	for (unsigned int i = 0; i < count; i++)
		if (namespaces[i] == status.st_ino)
			return true;
	return false;
}

/* Going by namespace also finds a program that left its parent and session. */
static bool kill_processes(const ino_t *namespaces, unsigned int count)
{
	DIR *proc = opendir("/proc");
	struct dirent *entry;
	bool found = false;

	if (!proc)
		return false;
	while ((entry = readdir(proc))) {
		pid_t pid = (pid_t)strtol(entry->d_name, NULL, 10);

		if (pid > 0 && is_on_a_node(entry->d_name, namespaces, count))
			found |= !kill(pid, SIGKILL);
	}
	closedir(proc);
	return found;
}

static void stop_all_processes(const struct lab_node *nodes, unsigned int count)
{
	ino_t *namespaces = xcalloc(count, sizeof(*namespaces));
	struct stat status;

	for (unsigned int i = 0; i < count; i++)
		if (!fstat(nodes[i].namespace_fd, &status))
			namespaces[i] = status.st_ino;
	for (int i = 0; i < KILL_TRIES && kill_processes(namespaces, count);
	     i++)
		usleep(KILL_PAUSE_US);
	free(namespaces);
}

/* Adding and taking away lets labs share a host, and end in any order. */
static void shift_limits(int entries)
{
	int limit;

	for (size_t i = 0; i < ARRAY_COUNT(limit_names); i++)
		if (!sysctl_read(limit_names[i], &limit) && limit + entries > 0)
			sysctl_write(limit_names[i], limit + entries);
}

static _Noreturn void serve(const struct cleanup *cleanup, int pipe_fd,
			    const struct lab_node *nodes, unsigned int count)
{
	int entries = (int)(count * (count + EXTRA_ENTRIES));
	sigset_t all;
	char byte;

	sigfillset(&all);
	sigprocmask(SIG_BLOCK, &all, NULL);
	setsid();
	shift_limits(entries);
	while (read(pipe_fd, &byte, 1) < 0 && errno == EINTR)
		continue;
	stop_all_processes(nodes, count);
	shift_limits(-entries);
	path_remove_tree(cleanup->directory.text);
	_exit(EXIT_SUCCESS);
}

int cleanup_start(struct cleanup *cleanup, const struct lab_node *nodes,
		  unsigned int node_count, struct error *error)
{
	int ends[2];
	pid_t pid;

	if (path_make_temporary(&cleanup->directory, error))
		return -1;
	pid = pipe2(ends, O_CLOEXEC) ? -1 : fork();
	if (pid < 0) {
		error_set(error, "cannot start a process: %m");
		path_remove_tree(cleanup->directory.text);
		return -1;
	}
	if (!pid) {
		close(ends[1]);
		serve(cleanup, ends[0], nodes, node_count);
	}
	close(ends[0]);
	cleanup->pid = pid;
	cleanup->pipe_fd = ends[1];
	return 0;
}

void cleanup_finish(struct cleanup *cleanup)
{
	if (!cleanup->pid)
		return;
	close(cleanup->pipe_fd);
	waitpid(cleanup->pid, NULL, 0);
}
