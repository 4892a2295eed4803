// SPDX-License-Identifier: GPL-2.0-only
/* Picks the neighbour to test with, from those that the daemon knows. */
#include "marasctl/selftest/subject.h"

#include <netinet/ether.h>

#include "lib/os/nl80211.h"
#include "marasctl/control/query.h"
#include "marasctl/util/field.h"

static struct address field_address(const json_t *object)
{
	struct address address = { 0 };

	address_parse(&address, field_text(object, "address"));
	return address;
}

static bool neighbour_is_wanted(const json_t *neighbour,
				const struct address *wanted)
{
	struct address address = field_address(neighbour);

	return (address_is_any(wanted) || address_equal(wanted, &address)) &&
	       nl80211_is_radio(
		       (int)if_nametoindex(field_text(neighbour, "interface")));
}

static double neighbour_quality(const json_t *neighbour)
{
	if (field_is_true(neighbour, "failed"))
		return -1;
	return field_number(neighbour, "quality_in") *
	       field_number(neighbour, "quality_out");
}

static json_t *neighbour_choose(json_t *reply, const struct address *wanted)
{
	json_t *best = NULL;

	field_for_each(neighbour, reply, "neighbours")
		if (neighbour_is_wanted(neighbour, wanted) &&
		    (!best ||
		     neighbour_quality(neighbour) > neighbour_quality(best)))
			best = neighbour;
	return best;
}

static void subject_take_status(struct subject *subject, const json_t *status)
{
	snprintf(subject->protocol, sizeof(subject->protocol), "%s",
		 field_text(status, "protocol"));
	field_for_each(family, status, "families") {
		struct address self = field_address(family);

		if (address_family(&self) ==
		    address_family(&subject->neighbour))
			subject->self = self;
	}
}

int subject_choose(struct subject *subject, const struct address *wanted,
		   struct error *error)
{
	json_auto_t *status = query_ask("status", error);
	json_auto_t *reply = status ? query_ask("neighbours", error) : NULL;
	json_t *neighbour = neighbour_choose(reply, wanted);

	if (!reply)
		return -1;
	if (!neighbour && address_is_any(wanted))
		return error_set(
			error,
			"no neighbour is heard on a radio; start a second node nearby, or run \"marasctl doctor\"");
	if (!neighbour)
		return error_set(
			error,
			"%s is not a neighbour on a radio; \"marasctl neighbours\" lists them",
			address_string(wanted));
	*subject = (struct subject){ .neighbour = field_address(neighbour) };
	snprintf(subject->interface, sizeof(subject->interface), "%s",
		 field_text(neighbour, "interface"));
	subject->ifindex = (int)if_nametoindex(subject->interface);
	ether_aton_r(field_text(neighbour, "link_address"),
		     &subject->link_address);
	subject_take_status(subject, status);
	return 0;
}

bool subject_is_given_up(const struct subject *subject)
{
	json_auto_t *reply = query_ask("neighbours", NULL);

	field_for_each(neighbour, reply, "neighbours") {
		struct address address = field_address(neighbour);

		if (address_equal(&address, &subject->neighbour) &&
		    field_is(neighbour, "interface", subject->interface))
			return field_is_true(neighbour, "failed");
	}
	return true;
}
