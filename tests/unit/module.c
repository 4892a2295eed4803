// SPDX-License-Identifier: GPL-2.0-only
/* The daemon's side of netlink, against what a module of any release may say. */
#include <errno.h>
#include <netlink/genl/genl.h>

#include "marasd/linux/module.h"
#include "support/fake_netlink.h"
#include "support/unit.h"

#define FAMILY 99
#define FUTURE (MARAS_A_MAX + 7)

static struct nl_msg *reply(uint8_t command, uint8_t version, int flags)
{
	struct nl_msg *message = fake_netlink_add(nlmsg_alloc());

	genlmsg_put(message, 0, 0, FAMILY, 0, flags, command, version);
	nla_put_string(message, FUTURE, "of a later release");
	return message;
}

static void reply_end(int type, int error)
{
	struct nl_msg *message = nlmsg_alloc_simple(type, 0);
	struct nlmsgerr body = { .error = error };

	nlmsg_append(message, &body, sizeof(body), NLMSG_ALIGNTO);
	fake_netlink_add(message);
}

static struct module module;

void unit_set_up(void)
{
	module = (struct module){ .requests = fake_netlink_open(),
				  .events = fake_netlink_open(),
				  .family = FAMILY };
}

void unit_tear_down(void)
{
	fake_netlink_reset();
	module_close(&module);
}

static struct error meet(uint8_t version, uint32_t features)
{
	struct error error = { "" };
	int result;

	nla_put_u32(reply(MARAS_CMD_GET_MESH, version, 0), MARAS_A_FEATURES,
		    features);
	reply_end(NLMSG_ERROR, 0);
	result = module_check_release(
		&module, MARAS_F_MULTICAST | MARAS_F_RESEND, &error);
	assert_int_equal(result != 0, *error.text != '\0');
	return error;
}

TEST(releases_agree_or_say_which_to_upgrade)
{
	assert_string_equal(meet(MARAS_GENL_VERSION, UINT32_MAX).text, "");
	assert_string_equal(
		meet(MARAS_GENL_VERSION, MARAS_F_SALVAGE).text,
		"the maras module is older than this marasd; upgrade the module");
	assert_string_equal(
		meet(MARAS_GENL_VERSION + 1, UINT32_MAX).text,
		"the maras module is too new for this marasd; upgrade marasd");
}

TEST(optional_features_are_used_where_the_module_has_them)
{
	assert_string_equal(meet(MARAS_GENL_VERSION, MARAS_F_MULTICAST).text,
			    "");
	assert_int_equal(module.features, MARAS_F_MULTICAST);
	meet(MARAS_GENL_VERSION, UINT32_MAX);
	assert_int_equal(module.features, MARAS_F_MULTICAST | MARAS_F_RESEND);
}

TEST(later_counters_are_skipped)
{
	struct nl_msg *message = reply(MARAS_CMD_GET_MESH, MARAS_GENL_VERSION,
				       0);
	struct nlattr *nest = nla_nest_start(message, MARAS_A_COUNTERS);
	uint64_t counters[__MARAS_C_COUNT] = { 0 };

	for (int type = 1; type <= __MARAS_C_COUNT + 3; type++)
		nla_put_u64(message, type, type);
	nla_nest_end(message, nest);
	reply_end(NLMSG_ERROR, 0);
	assert_int_equal(module_get_counters(&module, counters), 0);
	for (int counter = 0; counter < __MARAS_C_COUNT; counter++) {
		assert_int_equal(counters[counter], counter + 1);
		assert_non_null(module_counter_names[counter]);
	}
}

TEST(later_events_are_skipped)
{
	static const struct module_listener none;

	reply(200, MARAS_GENL_VERSION, 0);
	assert_false(module_read_events(&module, &none, NULL));
	assert_int_equal(fake_netlink.read, 1);
}

static void count_route(void *count, const struct module_route *route)
{
	++*(int *)count;
}

/* Returns the status, and counts the routes that were passed on. */
static int dump_ending_with(int status, int *count)
{
	/* Left over from an earlier request. */
	nlmsg_hdr(reply(MARAS_CMD_GET_ROUTE, MARAS_GENL_VERSION, NLM_F_MULTI))
		->nlmsg_seq = -1;
	reply(MARAS_CMD_GET_ROUTE, MARAS_GENL_VERSION, NLM_F_MULTI);
	reply(MARAS_CMD_GET_ROUTE, MARAS_GENL_VERSION, NLM_F_MULTI);
	reply_end(NLMSG_DONE, status);
	return module_get_routes(&module, count_route, count);
}

TEST(a_dump_that_fails_half_way_is_an_error_and_gives_nothing)
{
	int count = 0;

	assert_int_equal(dump_ending_with(-ENOMEM, &count), -ENOMEM);
	assert_int_equal(count, 0);
	assert_int_equal(dump_ending_with(0, &count), 0);
	assert_int_equal(count, 2);
}
