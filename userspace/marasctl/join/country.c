// SPDX-License-Identifier: GPL-2.0-only
/* Tells the kernel which country's radio rules apply. All namespaces share them. */
#include "lib/os/nl80211.h"
#include "marasctl/join/steps.h"
#include "marasctl/util/field.h"

#define COUNTRY_TIMEOUT_MS 5000
/* The kernel's codes for what is allowed everywhere, and in two countries at once. */
#define WORLD "00"
#define INTERSECTION "98"

struct country {
	char code[3];
};

static void read_country(void *context, struct nlmsghdr *reply)
{
	struct country *country = context;

	nla_memcpy(country->code, netlink_find(reply, NL80211_ATTR_REG_ALPHA2),
		   sizeof(country->code) - 1);
}

static struct country country_get(void)
{
	struct country country = { WORLD };

	nl80211_exchange(nl80211_request(0, NL80211_CMD_GET_REG, 0),
			 read_country, &country);
	return country;
}

static int country_set(const char *code, struct error *error)
{
	struct nl_msg *request = nl80211_request(0, NL80211_CMD_REQ_SET_REG, 0);

	nla_put_string(request, NL80211_ATTR_REG_ALPHA2, code);
	return nl80211_call(request, "set the country", error);
}

/* An access point or a driver may have named another, and then both count. */
static bool country_applies(const char *code)
{
	struct country now = country_get();

	return !strcmp(now.code, code) || !strcmp(now.code, INTERSECTION);
}

bool country_await(const char *country)
{
	return !*country ||
	       poll_until(country_applies(country), COUNTRY_TIMEOUT_MS);
}

int join_set_country(struct join *join, struct error *error)
{
	const char *wanted = join->plan.country;
	struct country before;

	if (!*wanted)
		return 0;
	before = country_get();
	if (record_add(&join->record, "country", 0,
		       json_pack("{ss}", "code", before.code), error) ||
	    country_set(wanted, error))
		return -1;
	if (country_await(wanted))
		return 0;
	return error_set(
		error,
		"the kernel has no radio rules for the country %s; check the code, or install wireless-regdb and run \"iw reg reload\"",
		wanted);
}

/* The kernel takes no numeric code but the world's, so that stands in for "98". */
int undo_country(const struct change *change, struct error *error)
{
	const char *code = field_text(change->details, "code");

	if (*code < 'A')
		code = WORLD;
	if (country_set(code, error))
		return -1;
	country_await(code);
	return 0;
}
