// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "registry.h"

#include <functional>

namespace gr::stbc::bindings {

//! Binds a struct of read-only fields, so that it prints, pickles and has as_dict().
template <class Record>
class record_class : public py::class_<Record>
{
public:
    record_class(py::handle scope, const char* name, const char* doc)
        : py::class_<Record>(scope, name, doc)
    {
        const auto as_dict = [fields = d_fields](const py::object& self) {
            py::dict values;
            for (const auto& [key, set] : *fields)
                values[key] = self.attr(key);
            return values;
        };
        const auto from_dict = [fields = d_fields](const py::dict& values) {
            Record made{};
            for (const auto& [key, set] : *fields)
                if (values.contains(key))
                    set(made, values[key]);
            return made;
        };
        this->def("as_dict", as_dict, "Every field, by name.");
        this->def(py::pickle(as_dict, from_dict));
        this->def("__repr__", [=](const py::object& self) {
            py::list texts;
            for (const auto [key, value] : as_dict(self))
                texts.append(py::str("{}={!r}").format(key, value));
            return py::str("{}({})").format(name, py::str(", ").attr("join")(texts));
        });
    }

    template <class Value>
    record_class& field(const char* name, Value Record::*member, const char* doc)
    {
        this->def_readonly(name, member, doc);
        d_fields->emplace_back(name, [member](Record& self, const py::object& value) {
            self.*member = value.cast<Value>();
        });
        return *this;
    }

private:
    using setters = std::vector<
        std::pair<const char*, std::function<void(Record&, const py::object&)>>>;
    std::shared_ptr<setters> d_fields = std::make_shared<setters>();
};

} // namespace gr::stbc::bindings
