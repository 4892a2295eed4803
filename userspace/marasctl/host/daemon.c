// SPDX-License-Identifier: GPL-2.0-only
/* Finds marasd by its control socket, and waits for it to answer there. */
#include "marasctl/host/daemon.h"

#include "lib/os/control.h"
#include "marasctl/control/query.h"

#define START_TIMEOUT_MS 20000

struct task daemon_find(struct error *error)
{
	int fd = control_connect(error);
	pid_t pid;

	if (fd < 0)
		return (struct task){ 0 };
	pid = control_peer(fd).pid;
	close(fd);
	if (!pid)
		error_set(
			error,
			"marasd runs in another PID namespace; run marasctl there");
	return task_of(pid);
}

int daemon_await(const struct task *task, const char *log, const char *request,
		 struct error *error)
{
	for (int ms = 0; ms < START_TIMEOUT_MS; ms += POLL_MS) {
		json_auto_t *reply = NULL;

		if (task && !task_is_alive(*task))
			return task_explain_exit("marasd", log, error);
		reply = query_ask(request, error);
		if (reply)
			return 0;
		usleep(POLL_MS * 1000);
	}
	return -1;
}
