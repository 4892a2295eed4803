// SPDX-License-Identifier: GPL-2.0-only
/* Starts and stops "marasctl rejoin", through its systemd unit if there is one. */
#include "marasctl/host/systemd.h"
#include "marasctl/join/lock.h"
#include "marasctl/join/steps.h"

#define START_TIMEOUT_MS 20000

static int service_start_unit(struct error *error)
{
	if (systemctl(error, "restart", REJOIN_UNIT))
		return -1;
	if (poll_until(lock_holder(LOCK_REJOIN), START_TIMEOUT_MS))
		return 0;
	return error_set(error, REJOIN_UNIT
			 " does not start; see \"journalctl -u " REJOIN_UNIT
			 "\"");
}

static int service_detach(struct error *error)
{
	json_auto_t *args = json_pack(
		"[ss]", attribute_link("/proc/self/exe").text, "rejoin");
	struct string log = record_path("rejoin.log");
	struct task task;

	if (task_detach(&task, args, "/", log.text, error))
		return -1;
	poll_until(lock_holder(LOCK_REJOIN) || !task_is_alive(task),
		   START_TIMEOUT_MS);
	if (lock_holder(LOCK_REJOIN))
		return 0;
	return task_explain_exit("marasctl rejoin", log.text, error);
}

int service_publish(struct join *join, struct error *error)
{
	if (record_add(&join->record, "service", 0, json_object(), error))
		return -1;
	return plan_save(&join->plan, record_path("plan").text, error);
}

int join_start_service(struct join *join, struct error *error)
{
	if (service_publish(join, error))
		return -1;
	lock_release(LOCK_REJOIN);
	if (systemd_can_run(REJOIN_UNIT))
		return service_start_unit(error);
	return service_detach(error);
}

int service_stop(struct error *error)
{
	if (task_stop(task_of(lock_holder(LOCK_REJOIN)), "\"marasctl rejoin\"",
		      error))
		return -1;
	return lock_take(LOCK_REJOIN, error);
}

int undo_service(const struct change *change, struct error *error)
{
	int result = 0;

	if (systemd_can_run(REJOIN_UNIT))
		result = systemctl(error, "stop", REJOIN_UNIT);
	if (!result)
		result = service_stop(error);
	unlink(record_path("plan").text);
	unlink(record_path("rejoin.log").text);
	return result;
}
