// SPDX-License-Identifier: GPL-2.0-only
/* "marasctl restart" replaces the daemon, while the module goes on forwarding. */
#include <signal.h>
#include <string.h>

#include "marasctl/control/query.h"
#include "marasctl/host/daemon.h"
#include "marasctl/host/systemd.h"
#include "marasctl/util/command.h"

/* The new daemon has the old one's command line, directory and log. */
static int daemon_replace(struct task old, struct error *error)
{
	struct string directory = task_start_directory(old.pid);
	struct string log = attribute_link(formatted("/proc/%d/fd/2", old.pid));
	json_auto_t *args = task_args(old.pid);
	struct task new;

	if (chdir(directory.text))
		return error_set(error,
				 "cannot enter marasd's directory %s: %m",
				 directory.text);
	if (task_run(argv_from_json(args, "--check").args, error))
		return error_prefix(error, "not restarted: ");
	if (task_replace(&new, old, SIGUSR1, args, error))
		return -1;
	return daemon_await(&new, log.text, "status", error);
}

static int restart_run(char **args, struct error *error)
{
	struct task daemon = daemon_find(error);

	if (!daemon.pid)
		return -1;
	if (geteuid())
		return error_set(error,
				 "only root may restart marasd; use sudo");
	if (strcmp(task_unit(daemon.pid, DAEMON_UNIT).text, DAEMON_UNIT) == 0)
		return systemctl(error, "restart", DAEMON_UNIT);
	return daemon_replace(daemon, error);
}

const struct command restart_command = {
	.name = "restart",
	.arguments = "",
	.help = "replace marasd, as after an upgrade, without losing packets",
	.run = restart_run,
};
