// SPDX-License-Identifier: GPL-2.0-only
/* "maras-lab shell" keeps a network running for a shell or a command. */
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "cli/commands.h"
#include "net/radio/beacons.h"
#include "run/remote.h"

#define DEFAULT_LOGS "results/shell"

/* clang-format off */
static const char help[] =
	"Usage: maras-lab shell [OPTION]... SCENARIO [-- COMMAND [ARGUMENT]...]\n"
	"Keep a scenario's network running, without its flows, until a shell or\n"
	"COMMAND ends. There, \"ip netns exec node3 COMMAND\" runs on node 3, and\n"
	"\"maras-lab fail\" and \"maras-lab restore\" act on nodes and links.\n\n"
	SETUP_HELP("qemu")
	"  --node NODE       start on this node; a shell starts on node0, and\n"
	"                    COMMAND on none\n"
	"  --logs DIRECTORY  keep each daemon's log; a shell keeps them in\n"
	"                    " DEFAULT_LOGS "\n"
	"  --output-dir DIR  a guest's changes to files are kept only here; default\n"
	"                    the working directory\n";
/* clang-format on */

struct shell {
	struct setup setup;
	const char *node_name, *log_directory;
	/* "--" and the command, or nothing; ends with NULL. */
	char **tail;
};

static void print_banner(const struct setup *setup)
{
	enum family family = scenario_default_family(setup->scenario);
	unsigned int last = setup->scenario->node_count - 1;

	printf("%s is running on node0 (%s) to node%u (%s).\n"
	       "  ip netns exec node1 COMMAND   run a command on another node\n"
	       "  maras-lab fail node1          stop it sending and receiving\n"
	       "  maras-lab restore node1       bring it back\n"
	       "  exit                          end the network\n",
	       setup->routing.name, lab_node_address_text(0, family).text, last,
	       lab_node_address_text(last, family).text);
	fflush(stdout);
}

static int start_foreground(const struct shell *shell, struct testbed *testbed,
			    int node, struct error *error)
{
	static char *const bash[] = { "bash", "--norc", "-i", NULL };
	static char *const prompt[] = { "PS1=$(ip netns identify):\\w\\$ ",
					NULL };
	struct program_plan plan = {
		.node = node < 0 ? NULL : &testbed->network.nodes[node],
		.argv = *shell->tail ? shell->tail + 1 : bash,
	};

	if (!*shell->tail) {
		plan.variables = prompt;
		print_banner(&shell->setup);
	}
	if (!program_start(&testbed->foreground, &plan, error))
		return 0;
	if (!testbed->foreground.pid)
		return -1;
	/* As in a shell, a command that cannot be run has a status. */
	fprintf(stderr, "maras-lab: %s\n", error->text);
	return 0;
}

/* These two return the status of the shell or command, or -1. */
static int run_here(const struct shell *shell, const struct testbed_plan *plan,
		    int node, struct error *error)
{
	struct remote remote = { 0 };
	struct testbed testbed;
	int status = -1;

	if (!testbed_open(&testbed, plan, error) &&
	    !remote_open(&remote, &testbed, error) &&
	    !testbed_run(&testbed,
			 testbed.routers.started_ns + BEACONS_INTERVAL_NS) &&
	    !start_foreground(shell, &testbed, node, error) &&
	    (testbed.foreground.has_ended ||
	     !testbed_run(&testbed, LOOP_NEVER)))
		status = testbed.foreground.status;
	remote_close(&remote);
	testbed_close(&testbed);
	return status;
}

/* A guest shares one directory with the host, and the logs must lie within it. */
static int choose_output_dir(struct shell *shell, struct error *error)
{
	const char **dir = &shell->setup.guest.output_dir;
	char shared[PATH_MAX], logs[PATH_MAX];
	size_t length;

	if (!*dir && !access(".", W_OK) && realpath(".", shared) && shared[1])
		*dir = ".";
	*dir = *dir ?: shell->log_directory;
	if (!shell->log_directory || !realpath(*dir, shared) ||
	    !realpath(shell->log_directory, logs))
		return 0;
	length = strlen(shared);
	if (!strncmp(logs, shared, length) &&
	    (!logs[length] || logs[length] == '/'))
		return 0;
	return error_set(
		error,
		"a guest can write only under %s; give --logs a directory there, or change --output-dir",
		shared);
}

static int execute(struct shell *shell, int argc, char **argv,
		   struct error *error)
{
	struct setup *setup = &shell->setup;
	struct testbed_plan plan = { .routing = &setup->routing,
				     .is_attended = true,
				     .log_directory = shell->log_directory };
	int node = *shell->tail ? -1 : 0;

	if (setup_load(setup, error))
		return -1;
	plan.scenario = setup->scenario;
	if (testbed_check(&plan, error))
		return -1;
	if (shell->node_name) {
		node = remote_find_node(plan.scenario, shell->node_name, error);
		if (node < 0)
			return -1;
	}
	if (plan.log_directory &&
	    path_make_directory(plan.log_directory, error))
		return -1;
	if (setup->on_host)
		return run_here(shell, &plan, node, error);
	setup->guest.interactive = !*shell->tail;
	if (choose_output_dir(shell, error))
		return -1;
	return setup_run_in_guest(setup, argc, argv, shell->tail, error);
}

int command_shell(int argc, char **argv, struct error *error)
{
	struct shell shell = { { .request.seed = 1, .place = "qemu" },
			       .tail = argv };
	const struct flag flags[] = {
		SETUP_FLAGS(&shell.setup),
		{ "node", .text = &shell.node_name },
		{ "logs", .text = &shell.log_directory },
		{ "output-dir", .text = &shell.setup.guest.output_dir },
		{ 0 },
	};
	char **operands, *separator;
	int status;

	while (*shell.tail && strcmp(*shell.tail, "--") != 0)
		shell.tail++;
	argc = (int)(shell.tail - argv);
	/* The operands must end where the command begins. */
	separator = *shell.tail;
	*shell.tail = NULL;
	operands = flags_parse(argc, argv, help, flags, FLAGS_ANYWHERE);
	if (setup_check(&shell.setup, operands, error))
		flags_refuse("%s", error->text);
	*shell.tail = separator;
	if (shell.tail[0] && !shell.tail[1])
		flags_refuse("name a command after \"--\"");
	if (!*shell.tail && !shell.log_directory && !access(".", W_OK))
		shell.log_directory = DEFAULT_LOGS;
	status = execute(&shell, argc, argv, error);
	setup_free(&shell.setup);
	return status;
}
