// SPDX-License-Identifier: GPL-2.0-only
/* Tests lib/os: netlink against a scripted kernel, files, sysctls and children. */
#include <errno.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#include "lib/os/file.h"
#include "lib/os/netlink.h"
#include "lib/os/spawn.h"
#include "lib/os/sysctl.h"
#include "support/fake_netlink.h"
#include "support/unit.h"

#define FAMILY 99
#define SHELL(line) ((char *const[]){ "sh", "-c", line, NULL })

static struct nl_sock *kernel;

static char directory[32], path[64], line[64];
static struct error error;

void unit_set_up(void)
{
	kernel = fake_netlink_open();
	strcpy(directory, "/tmp/maras-os.XXXXXX");
	assert_non_null(mkdtemp(directory));
	snprintf(path, sizeof(path), "%s/file", directory);
}

/* Fails if a test has left a draft in the directory. */
void unit_tear_down(void)
{
	fake_netlink_reset();
	nl_socket_free(kernel);
	unlink(path);
	assert_int_equal(rmdir(directory), 0);
}

static struct nl_msg *request(void)
{
	return netlink_generic(FAMILY, 1, 1, 0);
}

static struct nlmsghdr *reply_number(uint32_t number)
{
	struct nl_msg *message = fake_netlink_add(request());

	nla_put_u32(message, 1, number);
	return nlmsg_hdr(message);
}

static struct nl_msg *reply_end(int type, int flags, int result, size_t quoted)
{
	struct nlmsgerr body = { result,
				 { .nlmsg_len = NLMSG_LENGTH(quoted) } };

	return fake_netlink_add(
		netlink_request(type, flags, &body, sizeof(body)));
}

static void add_number(void *sum, struct nlmsghdr *message)
{
	*(uint64_t *)sum += netlink_get_number(netlink_find(message, 1));
}

TEST(dump_has_only_the_kernels_replies_to_it)
{
	uint64_t sum = 0;

	reply_number(1);
	reply_number(10)->nlmsg_seq = -1;
	nlmsg_hdr(reply_end(NLMSG_ERROR, 0, -EPERM, 0))->nlmsg_seq = -1;
	reply_number(100)->nlmsg_pid = 7;
	reply_number(1000);
	reply_end(NLMSG_DONE, 0, 0, 0);
	assert_int_equal(netlink_exchange(kernel, request(), add_number, &sum),
			 0);
	assert_int_equal(sum, 1001);
}

TEST(exchange_gives_the_kernels_errno)
{
	reply_end(NLMSG_ERROR, 0, -ENOTCONN, 0);
	assert_int_equal(netlink_exchange(kernel, request(), NULL, NULL),
			 -ENOTCONN);
	reply_end(NLMSG_DONE, 0, -EMSGSIZE, 0);
	assert_int_equal(netlink_exchange(kernel, request(), NULL, NULL),
			 -EMSGSIZE);
	reply_end(NLMSG_ERROR, 0, 3, 0);
	assert_int_equal(netlink_exchange(kernel, request(), NULL, NULL), 0);
	assert_int_equal(netlink_exchange(kernel, request(), NULL, NULL), -EIO);
	assert_int_equal(netlink_exchange(NULL, request(), NULL, NULL), -EIO);
	assert_int_equal(netlink_exchange(kernel, NULL, NULL, NULL), -ENOMEM);
}

TEST(interrupted_dump_is_asked_for_again)
{
	uint64_t sum = 0;

	reply_number(1);
	reply_number(10)->nlmsg_flags |= NLM_F_DUMP_INTR;
	reply_number(100);
	reply_end(NLMSG_DONE, 0, 0, 0);
	reply_number(1000);
	reply_end(NLMSG_DONE, NLM_F_DUMP_INTR, 0, 0);
	reply_number(20000);
	reply_number(300000);
	reply_end(NLMSG_DONE, 0, 0, 0);
	assert_int_equal(netlink_exchange(kernel, request(), add_number, &sum),
			 0);
	assert_int_equal(sum, 320000);
}

TEST(dump_that_is_never_whole_fails_unread)
{
	uint64_t sum = 0;

	for (int i = 0; i < 20; i++) {
		reply_number(1);
		reply_end(NLMSG_DONE, NLM_F_DUMP_INTR, 0, 0);
	}
	assert_int_equal(netlink_exchange(kernel, request(), add_number, &sum),
			 -EINTR);
	assert_int_equal(sum, 0);
	assert_non_null(strstr(netlink_strerror(-EINTR), "kept changing"));
}

TEST(stream_is_read_until_it_is_interrupted)
{
	uint64_t sum = 0;

	reply_number(1);
	reply_number(10)->nlmsg_flags |= NLM_F_DUMP_INTR;
	reply_end(NLMSG_DONE, 0, 0, 0);
	assert_int_equal(netlink_stream(kernel, request(), add_number, &sum),
			 -EINTR);
	assert_int_equal(sum, 1);
	assert_int_equal(netlink_stream(kernel, NULL, add_number, &sum),
			 -ENOMEM);
}

TEST(dump_too_long_to_hold_is_read_once)
{
	for (int flags = 0; flags <= NLM_F_DUMP_INTR;
	     flags += NLM_F_DUMP_INTR) {
		uint64_t sum = 0;

		for (int i = 0; i < 10; i++) {
			struct nl_msg *big = fake_netlink_add(request());

			nla_put_u32(big, 1, 1);
			nlmsg_expand(big, 2 << 20);
			nlmsg_reserve(big, 1 << 20, 0);
		}
		reply_end(NLMSG_DONE, flags, 0, 0);
		assert_int_equal(netlink_exchange(kernel, request(), add_number,
						  &sum),
				 flags ? -EINTR : 0);
		assert_int_equal(sum, 10);
	}
}

TEST(explanation_goes_with_its_own_failure)
{
	int result = -ERANGE;
	struct nl_msg *end = netlink_request(NLMSG_DONE, NLM_F_ACK_TLVS,
					     &result, sizeof(result));

	fake_netlink_add(end);
	nla_put_string(end, NLMSGERR_ATTR_MSG, "too\nfar");
	reply_end(NLMSG_ERROR, 0, 0, 0);
	reply_end(NLMSG_ERROR, 0, -ENOENT, 0);
	for (int i = 0; i < 3; i++)
		netlink_exchange(kernel, request(), NULL, NULL);
	assert_string_equal(netlink_strerror(-ENOENT), strerror(ENOENT));
	assert_non_null(strstr(netlink_strerror(-ERANGE), ": too?far"));

	nla_put_string(reply_end(NLMSG_ERROR, NLM_F_ACK_TLVS, -ERANGE, 0),
		       NLMSGERR_ATTR_MSG, "earlier");
	reply_end(NLMSG_ERROR, 0, -ERANGE, 0);
	for (int i = 0; i < 2; i++)
		netlink_exchange(kernel, request(), NULL, NULL);
	assert_string_equal(netlink_strerror(-ERANGE), strerror(ERANGE));
}

static void assert_refusal(const char *reason)
{
	char expected[100];

	snprintf(expected, sizeof(expected), "cannot try: %s%s",
		 strerror(EINVAL), reason);
	assert_int_equal(netlink_call(kernel, request(), "try", &error), -1);
	assert_string_equal(error.text, expected);
}

TEST(call_quotes_the_extended_acknowledgement)
{
	struct nl_msg *message = reply_end(NLMSG_ERROR, NLM_F_ACK_TLVS, -EINVAL,
					   8);

	nlmsg_append(message, "request", 8, NLMSG_ALIGNTO);
	nla_put_string(message, NLMSGERR_ATTR_MSG, "whole");
	assert_refusal(": whole");
	message = reply_end(NLMSG_ERROR, NLM_F_ACK_TLVS | NLM_F_CAPPED, -EINVAL,
			    8);
	nla_put_string(message, NLMSGERR_ATTR_MSG, "capped");
	assert_refusal(": capped");
	reply_end(NLMSG_ERROR, NLM_F_ACK_TLVS, -EINVAL, 4000);
	assert_refusal("");
}

TEST(receive_tells_overflow_from_silence)
{
	uint64_t sum = 0;

	reply_number(5);
	assert_int_equal(netlink_receive(kernel, add_number, &sum), 0);
	assert_int_equal(sum, 5);
	assert_int_equal(netlink_receive(kernel, add_number, &sum), -EAGAIN);
	fake_netlink.failure = -NLE_NOMEM;
	assert_int_equal(netlink_receive(kernel, add_number, &sum), -ENOBUFS);
}

static void assert_line(const char *expected)
{
	assert_int_equal(file_read_line(path, line, sizeof(line)), 0);
	assert_string_equal(line, expected);
}

TEST(draft_replaces_the_file_only_when_committed)
{
	struct file_draft draft;
	struct stat status;

	assert_int_equal(file_replace(path, "old\nmore", 8, 0600), 0);
	assert_int_equal(stat(path, &status), 0);
	assert_int_equal(status.st_mode & 0777, 0600);
	for (int commits = 0; commits < 2; commits++) {
		assert_int_equal(file_draft_open(&draft, path, 0600), 0);
		fputs("new", draft.stream);
		fflush(draft.stream);
		assert_line("old");
		if (commits)
			assert_int_equal(file_draft_commit(&draft), 0);
		file_draft_abandon(&draft);
		assert_int_equal(access(draft.draft_path, F_OK), -1);
	}
	assert_line("new");
}

TEST(failed_write_keeps_the_old_file)
{
	static const char large[100000];
	struct rlimit before, small;
	int result, cause;

	assert_int_equal(file_replace(path, "old", 3, 0600), 0);
	getrlimit(RLIMIT_FSIZE, &before);
	small = (struct rlimit){ 10, before.rlim_max };
	signal(SIGXFSZ, SIG_IGN);
	setrlimit(RLIMIT_FSIZE, &small);
	result = file_replace(path, large, sizeof(large), 0600);
	cause = errno;
	setrlimit(RLIMIT_FSIZE, &before);
	assert_int_equal(result, -1);
	assert_int_equal(cause, EFBIG);
	assert_line("old");
}

/* The name leads to a file of the test's own, so that no real setting changes. */
TEST(sysctl_is_a_number_in_a_file_that_exists)
{
	char name[sizeof(path) + 8];
	int value = 7;

	snprintf(name, sizeof(name), "../..%s", path);
	assert_int_equal(sysctl_write(name, 1), -1);
	assert_false(sysctl_is_writable(name));
	assert_int_equal(sysctl_read(name, &value), -1);
	assert_int_equal(errno, ENOENT);
	assert_int_equal(value, 7);
	assert_int_equal(file_replace(path, "1024\n", 5, 0600), 0);
	assert_true(sysctl_is_writable(name));
	assert_int_equal(sysctl_write(name, -2), 0);
	assert_int_equal(sysctl_read(name, &value), 0);
	assert_int_equal(value, -2);
	assert_string_equal(
		sysctl_of_interface("eth0.5", "ipv4/rp_filter").text,
		"net/ipv4/conf/eth0.5/rp_filter");
}

static void set_greeting(const void *text)
{
	setenv("GREETING", text, 1);
}

TEST(child_runs_as_it_is_described)
{
	struct spawn child = {
		.argv = SHELL(
			"cat; echo $GREETING; pwd; echo lost >&2; exit 3"),
		.input = SPAWN_NULL,
		.output = spawn_capture_open(&error),
		.errors = SPAWN_NULL,
		.directory = "/",
		.prepare = set_greeting,
		.context = "hello",
	};
	char *output;

	assert_int_equal(spawn_start(&child, &error), 0);
	spawn_wait(&child);
	assert_int_equal(child.status, 3);
	output = spawn_capture_close(child.output);
	assert_string_equal(output, "hello\n/\n");
	free(output);
}

TEST(child_that_cannot_run_has_a_shells_status)
{
	struct spawn child = { .argv = (char *const[]){ path, NULL } };

	assert_int_equal(spawn_start(&child, &error), -1);
	assert_non_null(strstr(error.text, strerror(ENOENT)));
	assert_int_equal(child.status, 127);
	assert_int_equal(file_replace(path, "", 0, 0600), 0);
	assert_int_equal(spawn_start(&child, &error), -1);
	assert_int_equal(child.status, 126);
	assert_true(spawn_poll(&child, 0));
}

/* The pipe ends only when the last process that holds it has ended. */
static void assert_group_ends(struct spawn *child, int signal_number)
{
	int ends[2];

	assert_int_equal(pipe(ends), 0);
	child->output = ends[1];
	child->has_session = true;
	assert_int_equal(spawn_start(child, &error), 0);
	close(ends[1]);
	assert_int_equal(read(ends[0], line, sizeof(line)), 1);
	if (signal_number) {
		assert_false(spawn_poll(child, 1));
		spawn_signal(child, signal_number);
	}
	while (!spawn_poll(child, 1000))
		continue;
	assert_int_equal(read(ends[0], line, sizeof(line)), 0);
	close(ends[0]);
}

TEST(group_ends_with_its_leader)
{
	struct spawn waits = {
		.argv = SHELL("(echo; sleep 60; echo survived) & wait")
	};
	struct spawn leaves = { SHELL("echo; (sleep 60; echo survived) &"),
				.kills_group = true };

	assert_group_ends(&waits, SIGKILL);
	assert_int_equal(waits.status, 128 + SIGKILL);
	assert_group_ends(&leaves, 0);
	assert_int_equal(leaves.status, 0);
}
