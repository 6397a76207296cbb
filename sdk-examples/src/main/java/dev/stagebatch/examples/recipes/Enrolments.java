package dev.stagebatch.examples.recipes;

import dev.stagebatch.Query;
import dev.stagebatch.ResourceType;
import dev.stagebatch.Resources;
import java.time.LocalDate;
import java.util.Collection;
import java.util.List;

/** Relates students to courses, with one link resource for each pair. */
final class Enrolments {
  private Enrolments() {}

  record Student(String id, String name) {}

  record Course(String id, String title) {}

  static final ResourceType<Student> STUDENT =
      ResourceType.of("student", Student.class, Student::id);
  static final ResourceType<Course> COURSE = ResourceType.of("course", Course.class, Course::id);

  // snippet: modelling-links
  record Enrolment(String studentId, String courseId, LocalDate since) {}

  static final ResourceType<Enrolment> ENROLMENT =
      ResourceType.of("enrolment", Enrolment.class, e -> e.studentId() + "/" + e.courseId())
          .references(STUDENT, Enrolment::studentId)
          .references(COURSE, Enrolment::courseId);

  static void enrol(Resources store, String studentId, String courseId, LocalDate today) {
    store.createIfAbsent(ENROLMENT, new Enrolment(studentId, courseId, today));
  }

  static Collection<Course> coursesOf(Resources store, String studentId) {
    Query<Enrolment> links = Query.of(ENROLMENT).referencing(STUDENT, studentId);
    List<String> courseIds = store.query(links).map(Enrolment::courseId).toList();
    return store.findAll(COURSE, courseIds).values();
  }

  static void closeCourse(Resources store, String courseId) {
    store.deleteCascading(COURSE, courseId, ENROLMENT);
  }
  // end snippet
}
