// SPDX-License-Identifier: GPL-2.0-only
/* Checks the uplink by TCP connections, which unlike ping need no privilege. */
#include "marasd/router/gateway_check.h"

#include <errno.h>
#include <unistd.h>

#include "lib/os/endpoint.h"
#include "marasd/linux/log.h"

#define ROUND_S 1

static void attempts_end(ev_io *attempts)
{
	for (size_t i = 0; i < GATEWAY_MAX_TARGETS; i++) {
		if (!ev_is_active(&attempts[i]))
			continue;
		ev_io_stop(EV_DEFAULT, &attempts[i]);
		close(attempts[i].fd);
	}
}

static void attempt_done(struct ev_loop *loop, ev_io *attempt, int events)
{
	struct gateway_check *check = attempt->data;
	int failure = 0;

	getsockopt(attempt->fd, SOL_SOCKET, SO_ERROR, &failure,
		   &(socklen_t){ sizeof(failure) });
	ev_io_stop(loop, attempt);
	close(attempt->fd);
	if (failure || !check->silence)
		return;
	check->silence = 0;
	check->probation -= check->probation > 0;
	if (!check->has_failed || check->probation)
		return;
	check->has_failed = false;
	check->changed(check);
}

static void attempt_start(struct gateway_check *check, ev_io *attempt,
			  const struct check_target *target)
{
	union endpoint far = endpoint_of(&target->address, target->port);
	int fd = socket(far.any.sa_family,
			SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
	/* A reset leaves no state at either end. */
	struct linger reset = { .l_onoff = 1 };

	if (fd < 0)
		return;
	setsockopt(fd, SOL_SOCKET, SO_LINGER, &reset, sizeof(reset));
	if (connect(fd, &far.any, sizeof(far)) && errno != EINPROGRESS) {
		close(fd);
		return;
	}
	ev_io_init(attempt, attempt_done, fd, EV_WRITE);
	attempt->data = check;
	ev_io_start(EV_DEFAULT, attempt);
}

/* A family that has no target of its own goes by the other's. */
static void check_round(struct ev_loop *loop, ev_timer *timer, int events)
{
	struct gateway_check *check = container_of(timer, struct gateway_check,
						   timer);
	const struct check_target *targets = check->settings->targets;
	ev_io *attempts = check->attempts[check->round++ % CHECK_ROUNDS];
	size_t count = check->settings->target_count;
	bool has_own = false;

	if (check->silence++ == CHECK_ROUNDS) {
		log_warning(
			"not announcing the IPv%c uplink: no target of uplink-check has accepted a connection for %d s",
			check->family == FAMILY_IPV4 ? '4' : '6',
			CHECK_ROUNDS * ROUND_S);
		check->has_failed = true;
		check->probation = CHECK_ROUNDS;
		check->changed(check);
	}
	attempts_end(attempts);
	for (size_t i = 0; i < count; i++)
		has_own |= address_family(&targets[i].address) == check->family;
	for (size_t i = 0; i < count; i++)
		if (!has_own ||
		    address_family(&targets[i].address) == check->family)
			attempt_start(check, &attempts[i], &targets[i]);
}

void gateway_check_run(struct gateway_check *check, bool is_wanted)
{
	if (is_wanted == (bool)ev_is_active(&check->timer))
		return;
	check->has_failed = is_wanted;
	check->silence = 0;
	check->probation = 0;
	if (is_wanted) {
		ev_timer_init(&check->timer, check_round, 0, ROUND_S);
		ev_timer_start(EV_DEFAULT, &check->timer);
		return;
	}
	ev_timer_stop(EV_DEFAULT, &check->timer);
	for (size_t i = 0; i < CHECK_ROUNDS; i++)
		attempts_end(check->attempts[i]);
}
